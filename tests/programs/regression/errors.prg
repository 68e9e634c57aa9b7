wfcreate q 2000 2002
series x = @trend
series y = @sin(x)
series zero = 0
equation eq
' fails: eq.output => does not have estimates
' fails: scalar s = @r2 => No equation has been estimated
' fails: eq.ls => needs a specification
' fails: eq.ls y => at least one regressor
' fails: eq.ls y c nothing => NOTHING is not defined
' fails: eq.ls y = 2*x => no coefficient
' fails: eq.ls y = c(751)*x => outside this 750x1 coef
' fails: eq.ls y = beta(1)*x => BETA is not defined
' fails: eq.ls y c x (2*x+1) => the regressor for 2*X+1 is a linear combination of C, X
' fails: eq.ls y c zero => ZERO is zero throughout
' fails: eq.ls y c x(-11) => Insufficient number of observations: 1 for 2 coefficients
' fails: eq.ls(w=zero) y c x => Insufficient number of observations
' fails: eq.ls y c ar(0) => needs a whole number
' fails: eq.ls y c ar(1 to 2) ar(2) => AR(2) is given twice
' fails: eq.ls y c x*ar(1) => cannot be part of an expression
' fails: eq.ls y c d => fractional difference
' fails: eq.ls(w=x) y = c(1) + [ma(1)=c(2)] => cannot be weighted
' fails: eq.ls y = c(1) + [ma(1)=2] => one coefficient
' fails: eq.ls y c pdl(x,2,4) => The degree
' fails: eq.ls y c x @ x(-1) => Instruments need tsls
' fails: eq.tsls y c x => needs instruments
' fails: eq.tsls y c x x^2 @ x(-1) => Insufficient instruments: 2 for 3 coefficients
' fails: eq.ls(cx=f) y c x => not supported
' fails: eq.ls(cov=hac, covlag=a) y c x => not supported
' fails: eq.ls(cov=hac, covlag=9) y c x => too long
' fails: eq.ls(cov=hac, covbw=andrew) y c x => Did you mean andrews?
' fails: eq.ls(cov=whit) y c x => Did you mean white?
' fails: eq.ls(cov=cr) y c x => crname
' fails: equation other.gmm y c x @ x(-1) => not supported
' check: c(1) => 0

eq.ls y c x
' fails: eq.wald c(3)=0 => C(3) is not a coefficient
' fails: eq.wald c(1) => no equals sign
' fails: eq.wald 1=0 => holds no coefficient
' fails: eq.wald c(1)=0, 2*c(1)=1 => may not be unique
' fails: eq.auto(0) => 1 or more
' fails: eq.auto(1e8) => Insufficient number
' fails: eq.reset(1e8) => Insufficient number
' fails: eq.archtest(50) => Insufficient number
' fails: eq.chow 1990 => Insufficient number
' fails: eq.testdrop y => not a regressor
' fails: eq.testadd x(-1) => NA in part of the estimation sample
' fails: eq.cellipse c(1) => from 2 to 8

' A failed estimation leaves the last one in place.
' fails: eq.ls x c zero => Near singular matrix
' check: eq.@spec => "Y C X"
delete x
' fails: eq.makeresids e => X is not defined

' As many coefficients as observations: estimates, but no errors.
smpl 2000q1 2000q1
eq.ls(p) y c
' check: eq.@stderrs => NA
