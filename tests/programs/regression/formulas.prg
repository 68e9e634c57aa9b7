wfcreate u 6
series x = @trend + 1
series y = 2*x^1.5
coef(3) b

' Coefficients are listed in order of appearance, and a term may have none.
series w = x + 3*x(-1) + 7
equation eq.ls w = x + b(1+2)*x(-1) + c(5)
' check: eq.@coeflist => "B(3) C(5)"
' check: eq.@coefs => 3 7
' check: b => 0 0 3
' check: eq.@regobs => 5
eq.ls(coef=b) w c x
' check: b => 4 4 3
eq.ls w - c(1)*x = c(2)
' check: eq.@coefs => 4 4

' A bracket after ls may open the dependent variable.
eq.ls (w - 4)/x c
' check: eq.@coefs => 4
eq.ls (w/2) c x
' check: eq.@coefs => 2 2
' fails: eq.ls (w/nothing) c => NOTHING is not defined

' Nonlinear, from zero.
c = 0
eq.ls(p) y = c(1)*x^c(2)
' output: Convergence achieved after
' check: eq.@coefs => 2 1.5
c = 1
eq.ls d(y) = d(c(1)*x^c(2))
' check: eq.@coefs => 2 1.5
' check: eq.@regobs => 5
c = 1
eq.ls(m=1) y = c(1)*x^c(2)
' warning: Convergence not achieved after 1 iteration.
c = 0
eq.ls y = c(1)*c(2)*x
' warning: The data do not identify
' check: eq.@stderrs => NA NA
' fails: eq.wald c(1)=0 => no standard errors

' A bad start is an error, never a shorter sample.
c = 3
' fails: eq.ls y = log(x - c(1)) => NA at the starting values, first in 1
' check: c(1) => 3

subroutine local slope(series left, series right, scalar result)
  coef(2) own
  equation inner.ls left = own(1) + own(2)*right
  result = inner.@coefs(2)
endsub
scalar found
call slope(w, x, found)
' check: found => 4
