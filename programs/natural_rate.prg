' The natural rate of interest after Laubach and Williams, with bounds, on simulated data
'
' Output is potential plus a gap. The gap falls when the real rate is above the natural rate, which moves
' with trend growth, and inflation rises with the gap. If either slope comes out near zero the natural rate is
' all but unseen, so both are bounded. Here the Phillips curve is made so flat that its bound binds.

wfcreate q 1970 2024
rndseed 2

series growth_true = 0.75 + @cumsum(0.03*nrnd)
series rstar_true = 4*growth_true - 1
series deviation = 0
series gap_true = 0
series inflation = 3
smpl @first+2 @last
deviation = 0.8*deviation(-1) + 0.9*nrnd
gap_true = 1.4*gap_true(-1) - 0.5*gap_true(-2) - 0.12*deviation(-1) + 0.3*nrnd
inflation = 0.9 + 0.7*inflation(-1) + 0.01*gap_true(-1) + 0.8*nrnd
smpl @all
series rate = rstar_true + deviation
series gdp = 100 + @cumsum(growth_true + 0.3*nrnd) + gap_true

' A state equation's series are dated with its right side, so RATE here is last quarter's.
sspace lw
lw.append @signal gdp = potential + gap
lw.append @signal inflation = c(4) + c(5)*inflation(-1) + c(6)*gap1 + [var = exp(c(7))]
lw.append @state potential = potential(-1) + (rstar(-1) + 1)/4 + [var = exp(c(8))]
lw.append @state rstar = rstar(-1) + [var = 0.12^2]
lw.append @state gap = c(1)*gap(-1) + c(2)*gap1(-1) + c(3)*(rate - rstar(-1)) + [var = exp(c(9))]
lw.append @state gap1 = gap(-1)
lw.append @param c(1) 1 c(2) -0.2 c(3) -0.05 c(6) 0.1 c(8) -2 c(9) -2
lw.append @bounds c(3) na -0.0025 c(6) 0.025 na

smpl 1971 @last
lw.ml(init=exact, covinfo=hessian)
show lw

' The band allows for the uncertainty of the coefficients as well as that of the state.
lw.makestates(t=smooth) *_hat
lw.makestates(t=smoothse, draws=200) *_se
series lower = rstar_hat - 2*rstar_se
series upper = rstar_hat + 2*rstar_se
graph picture.mixed band(1,2) line(3,4) lower upper rstar_hat rstar_true
picture.name(1) -2 S.E.
picture.name(2) +2 S.E.
picture.name(3) Estimate
picture.name(4) True
picture.addtext(t) The natural rate of interest
picture.save(t=png) natural_rate
