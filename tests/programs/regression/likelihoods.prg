wfcreate u 40
series x = @sin(@trend)
series y = @cos(3*@trend)^3 + x
series b = y > 0.2
equation eq
' fails: eq.ls y c x 2*x ma(1) => the regressor for 2*X is a linear combination of X
' fails: eq.ls x c x ar(1) => fit the data exactly
' fails: eq.ls y c ar(1 to 39) => Insufficient number of observations
' fails: eq.ls(starts=5) y c x => starts= is for a likelihood
' fails: eq.arch(1, 1, 1) y c => two orders
' fails: eq.arch(tdist=2) y c => must be above 2
' fails: eq.arch(cgarch) y c => not supported
' fails: eq.logit (x > 9) c y => no variance
' fails: eq.probit b c y => Y > 0.1
' fails: eq.binary b c x ar(1) => cannot have ARMA terms
eq.ls d(y - x) ma(1) ma(2)
eq.ls d(nrnd) ma(1)
' warning: differenced too often
' fails: eq.makegarch h => estimated by arch
' fails: eq.rls(r) => without ARMA terms
smpl 1 10 12 40
' fails: eq.ls(arma=cls) y c ma(1) => 11 is missing from it
' fails: eq.arch y c => requires a continuous sample
smpl @all

logl ll
ll.append e = y - c(1) - c(2)*lagged
' fails: ll.ml => no @logl line
ll.append @logl terms  ' a comment
ll.append lagged = c(3)*x
ll.append terms = -e^2/2
' fails: ll.ml => reads LAGGED before any line has assigned it
' check: @isobject("lagged") => 0

delete ll
logl ll
ll.append lagged = @movav(x, 2)
ll.append e = y - c(1) - c(2)*lagged
ll.append terms = -e^2/2
ll.append @logl terms
ll.append @temp lagged
' fails: ll.ml => at observation 1
smpl 2 40
ll.ml
eq.ls y c @movav(x, 2)
' check: ll.@coefs(2) - eq.@coefs(2) => 0 +- 1e-8
' check: @sumsq(e - resid) => 0 +- 1e-12
' check: @isobject("lagged") => 0
' check: ll.@linecount => 5
show ll
' output: Evaluation order: By equation
