wfcreate u 12
series x = @sin(@obsnum)
series y = 1 + x + @cos(3*@obsnum)
series h = 1 + @obsnum/4
h(1) = -1
h(2) = 0

' Under the default scaling only a zero weight drops a row.
equation e.ls(w=h) y c x
equation f.ls(w=h, wscale=avg) y c x
' check: e.@regobs => 11
' check: f.@regobs => 10
' check: 1/e.@wgtscale - @sum(h)/11 => 0
' check: e.@depends => "Y X H"
' check: e.@esteq => "Y = C(1) + C(2)*X"
' check: e.@npers*e.@ncross*e.@bylist => 11

' A formula leaves the coefficients' uncertainty out of its forecasts, even if it is linear.
equation e.ls y = c(1) + c(2)*x
e.forecast yf se
' check: se(1) - e.@se => 0
e.makeregs
e.makederivs by_constant by_slope
' check: @sumsq(by_slope + x) => 0

' A formula breaks as the same list does.
equation f.ls y c x
freeze(formula) e.chow 7
freeze(list) f.chow 7
' check: @val(formula(6,2)) - @val(list(6,2)) => 0

vector levels = @fill(0.99, 0.5)
freeze(nested) f.cinterval(nopair) levels
' check: nested(6,2) => "99% CI"
' check: @val(nested(10,5)) - f.@coefs(2) - @qtdist(0.75, 10)*f.@stderrs(2) => 0 +- 1e-6

' Without a constant, White's test has the levels only with @comp.
equation g.ls y x
freeze(plain) g.white
freeze(old) g.white @comp
' check: plain(4,3) => "    Prob. F(1,10)"
' check: old(4,3) => "    Prob. F(2,9)"

ls(cov=hac) y c x
testadd h
' output: F-test summary:
' output: HAC standard errors
