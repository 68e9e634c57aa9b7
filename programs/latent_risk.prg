' A latent risk model of British road casualties, from many random starts (default 1,000)
'
' The search is written out as a loop, as it must be in EViews. latent_risk_builtin does it in one line.

!starts = 1000
if %0 <> "" then
  !starts = @val(%0)
endif
if @nan(!starts, 0) < 1 then
  seterr "The argument is the number of starts, such as 200."
endif

include _latent_risk_model

vector(!starts) heights = na
!best = -1e100
for !i = 1 to !starts
  for !j = 1 to 9
    c(!j) = (2*rnd - 1)/20
  next
  c(10) = 0
  risk.ml(m=1000, c=1e-6)
  freeze(mode=overwrite, status) risk.output
  if @left(status(6, 1), 20) = "Convergence achieved" then
    heights(!i) = risk.@logl
    if risk.@logl > !best then
      !best = risk.@logl
      copy(overwrite) risk best
    endif
  endif
next

!converged = 0
!reached = 0
for !i = 1 to !starts
  !converged = !converged + (heights(!i) <> na)
  !reached = !reached + @nan(heights(!i) > !best - 1e-4, 0)
next

' At the best optimum neither slope has any shocks, so the final model leaves those errors out.
sspace final
for !i = 1 to best.@linecount
  %line = @replace(@replace(best.@line(!i), " + slope1", ""), " + slope2", "")
  if @instr(%line, "slope1") + @instr(%line, "slope2") = 0 then
    final.append {%line}
  endif
next
best.updatecoefs
final.ml
show final

final.makestates(t=smooth) *_hat
series distance = exp(exposure_hat)
series casualty_risk = 1000*exp(hazard_hat + c(10)*law)
distance.displayname Exposure: distance driven
casualty_risk.displayname Risk: casualties per distance
graph picture.line(m) distance casualty_risk
picture.align(2, 1, 1)
picture.save(t=png) latent_risk

%effect = @str(100*(exp(c(10)) - 1), "f.1")
text summary
summary.append Of {!starts} starts, {!converged} converged and {!reached} reached the best log likelihood.
summary.append The seat belt law changed the risk by {%effect} per cent.
summary.append Exposure and risk are drawn in latent_risk.png.
show summary
