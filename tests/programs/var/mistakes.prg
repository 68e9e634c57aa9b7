' Each mistake gets a message that names its cause, and leaves the var as it was.
wfcreate q 1990 2009
series x = nrnd
series y = nrnd
series z = nrnd
var v
' fails: v.impulse => does not have estimates
v.ls 1 2 x y z
' fails: v.ls x y => pairs of lags
' fails: v.ls 1 x y => Lags come in pairs
' fails: v.ls 1 30 x y z => Insufficient number of observations: 50 for 91 regressors
' fails: v.ls 1 1 x y x+y => X(-1)+Y(-1) is a linear combination of X(-1), Y(-1)
' fails: v.ls 1 1 x y @restrict @l2(1,1)=0 => there is no matrix L2
' fails: v.ls 1 1 x y @restrict @l1(1,3)=0 => outside its matrix
' fails: v.ls 1 1 x y @restrict @l1(1,1)*@l1(1,2)=0 => not linear
' fails: v.ls 1 1 x y @restrict @l1(1,1)=0, @row(l1,1)=1 => contradict
' fails: v.ec(c,2) 1 1 x y => less than the number of series
' fails: v.ec(restrict) 1 1 x y => no restrictions to impose
' check: v.@ncoefs => 21
' fails: v.impulse w => W is not in the var
' fails: v.impulse @order x y => must name every series
' fails: v.impulse(se=mc) => number of replications
' fails: v.impulse(imp=struct) => no structural factorization
' fails: v.impulse(save=x) => already exists, as a series
' fails: v.makecoint => for a VEC
' fails: v.svar => no identifying restrictions
v.append(svar) @s(1,2)=0, @s(1,3)=0
' fails: v.svar => needs at least 1 more restriction
v.append(svar) @s(2,1)=0, @s(3,1)=0
' fails: v.svar => C(2), C(3), C(4), C(5) can move
v.svar(nostop)
' check: v.@svarcvgtype => 4
v.cleartext(svar)
v.append(svar) @row(s,1)=0
' fails: v.svar => singular
var identity.ls 1 1 x y x(-1)
' fails: identity.impulse => linearly dependent
' fails: coint x y x-y => linear combination
' fails: uroot(kpss, none) x => needs a constant
' fails: uroot @trend => Near singular matrix
' fails: x.uroot(lag=60) => Insufficient number of observations
' fails: x.uroot(np) => not supported
' fails: cause x => at least two series
