wfcreate a 2001 2008
series x
x.fill na, 1, na, 4, na, -1, na, -9

x.ipolate straight
x.ipolate(type=log) geometric
x.ipolate(type=cr) spline
' check: straight => NA 1 2.5 4 1.5 -1 -5 -9
' check: geometric => NA 1 2 4 NA -1 -3 -9
' check: spline => NA 1 3.125 4 2.875 -1 -5.625 -9
smpl 2003 2006
x.ipolate part
x.ipolate(f=na) only
' check: part => NA 1 NA 4 1.5 -1 NA -9
' check: only => NA NA NA 4 1.5 -1 NA NA
' fails: x.ipolate(type=cs, tension=2) bad => from 0 to 1
' fails: x.ipolate => needs one name

' With three observations, the cycle is (1 -2 1) times the second difference, over 6 + 1/lambda.
smpl 2001 2004
hpf(lambda=1) straight^2 trend @ cycle
' check: cycle*7 => NA 4.5 -9 4.5 NA NA NA NA
series square = straight^2
square.hpf @cycle
' check: cycle*6.01 => NA 4.5 -9 4.5 NA NA NA NA
square.hpf(power=4) trend @ cycle
' check: cycle*6.16 => NA 4.5 -9 4.5 NA NA NA NA
' fails: x.hpf trend => 2003 is NA
' fails: square.hpf trend cycle => one name for the trend
' fails: square.hpf(lambda=-1) trend => cannot be negative

smpl @all
x.distdata(binw=user, binval=10) bins
' check: bins => -10 0 2 0 10 2
series tied = @abs(x)
tied.distdata(dtype=cdf) steps
' check: steps => 1 0.5 4 0.75 9 1
tied.distdata(dtype=quantile) inverse
' check: inverse => 0.5 1 0.75 4 1 9
x.distdata(dtype=theoryqq, p1=0, p2=1) pairs
' check: pairs(1,2) => -1.150349380 +- 1e-9
' fails: x.distdata(dtype=ash) m => not supported

stats x
' output: Mean -1.250000 Median 0.000000
' output: Observations 4
series nothing
nothing.stats
' output: Mean NA
' fails: nothing.correl => Insufficient number
' fails: cor x nothing => No observation
group g x tied
' fails: g.cor corr rcorr => different methods
' fails: g.cor correl => Did you mean corr?

matrix(3,2) m
m.fill 1, 2, 3, 2, 4, 9
m.cov(out=m)
' check: mcov(2,1)*3 => 7
equation eq.ls straight c
freeze(picture) eq.hist
