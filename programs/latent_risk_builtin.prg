' The latent risk search in one line, on all cores

include _latent_risk_model

risk.ml(starts=1000, seed=1)
show risk.output
show risk.optima

freeze(states) risk.stategraphs(t=smooth)
states.save(t=png) latent_risk_states
