' The forms of the specification, and the everyday procs and members.
wfcreate q 1990 2009
series x = nrnd
series y = nrnd + x(-1)
group g x y
var v.ls 1 1 4 4 g @ @trend
equation e.ls y x(-1) x(-4) y(-1) y(-4) c @trend
' check: @max(@abs(@columnextract(v.@coefmat, 2) - e.@coefs)) => 0
' check: v.c(2,5) - e.c(5) => 0
' check: v.@r2(2) - e.@r2 => 0
' check: v.@lagids => 1 4
' check: v.@lagcoef(2) => 0 0 0 0
v.makeresids(n=both) ex
e.makeresids ey
' check: @max(@abs(resid01 - ey)) => 0
' check: both.@seriesname(2) => "RESID01"
v.makeresids(struct) u1 u2
' check: @inner(u1, u2) => 0
' check: @sumsq(u2) => 69
v.makeendog endogenous
' check: endogenous.@count => 2
v.ls 1 1 x y @
' check: v.@eqncoef(1) => 2
v.ls 1 1 x y @c @trend @restrict @e(c,1) = @e1(2), @e(@trend,2) = 0.5, @diag(l1)
' check: v.c(1,3) - v.c(2,3) => 0
' check: v.c(2,4) => 0.5
' check: v.@nrestrict => 4

' Variables in appended text take their values at once.
!slope = -0.5
v.append(svar) @e1 = c(2)*@u1
v.append(svar) @e2 = !slope*@e1 + c(1)*@u2
!slope = 7
freeze(t) v.svar(rtype=text)
' check: v.@svaramat => 1 0 0.5 1
' check: t(7,1) => " Structural VAR is over-identified (1 degrees of freedom)"

series p = @cumsum(x)
series q = p + nrnd
var w.ec 1 1 p q
w.makecoint relations
' check: @mean(cointeq01) => 0
' check: @max(@abs(cointeq01 - (p(-1) + w.b(1,2)*q(-1) + w.b(1,3)))) => 0
' check: w.a(2,1) - w.@coefmat(1,2) => 0
w.coint(save=own)
coint(c,1,save=listed) p q
' check: own(2,4) - w.@logl => 0
' check: listed(1,3) - own(1,3) => 0
show w.representations
' output: EC 1 1 P Q
show w.arroots
' output: VEC specification imposes 1 unit root(s).
varest(method=ec, b) 1 1 p q
' output: Vector Error Correction Estimates
smpl 2008 2009
show w.forecast(e) _f
' output: Forecast Evaluation
freeze(a) w.resids
freeze(b) w.endog(g)
freeze(roots) w.arroots(graph)
freeze(responses) w.impulse(se=boot, rep=20)
freeze(shares) w.vdecomp(g)
freeze(forecasts) w.fit(g) _f _se
freeze(correlations) w.residcor
' check: @val(correlations(3,2)) => 1
