wfcreate u 6
series x
x.fill 4, 2, 1, 4, 2, 5
series gaps = @recode(x = 4, na, x)
series k = @obsnum - 1
group g x k
' check: @maxes(x, 3) => 5 4 4
' check: @imaxes(x, 2) => 6 1 4
' check: @imins(x, 2, "2 6") => 3 2 5
' check: @fill(@trmean(x, 20), @valcount(x, 2), @valcount(gaps, na), @ngroups(x)) => 3 2 2 4
' check: @fill(@intercept(3 - 2*k), @trendcoef(3 - 2*k), @mape(x, 2*x)) => 3 -2 50
' check: @bridge(gaps) => NA 2 1 1 2 5
' check: @dupsid(x) => 3 2 1 3 2 4
' check: @dupselem(x) => 1 1 1 2 2 1
' check: @dupsobs(x, "1 4") => 2 1 1 2 NA NA
' check: @cumdp(x, 1) => 0 0 0 3 3 6
' check: @cumdn(x, 3) => NA NA -1 -1 -3 -3
' check: @cumdz(x, 1, 3) => 0 0 0 3 3 6
' check: @dcumdp(x, 1) + @dcumdn(x, 1) + @dcumdz(x, 1) => NA -2 -1 3 -2 3
' check: @fracdiff(x, 1) => 4 -2 -1 3 -2 3
' check: @fracdiff(x, 0.5, "1 3") => 4 0 -0.5 NA NA NA
' check: @cagr(3^k, 2) + @pccagr(3^k, 3) => NA NA NA 202 202 202
' check: @lag(x, k) => 4 4 4 4 4 4
' check: @movsum(x, k + 1) => 4 6 7 11 13 18
' check: @rvalcount(g, x) => 1 1 1 1 1 2
' check: @ranks(x, d, f) => 2 4 6 2 4 1
' check: @obsnum(-1) => NA 1 2 3 4 5
' check: @wexpand(x, k > 0, "1 2") => """X=2 AND (K > 0)=1"" ""X=4 AND (K > 0)=0"""
group kept @expand(x, k > 2, @drop(*, 1))
' check: kept.count => 3
' check: @wlookup("*", "series") => "GAPS K X"
smpl 1 2
' check: @fill(@rows(x), @norm(x), @rows(@outer(x, x))) => 6 5 6

' check: @fill(@fv(0.1, 2, 10, 100), @fv(0.1, 2, 10, 100, 1), @pv(0.25, 2, 25, 100), @pv(0, 3, 10)) => 100 97.9 100 30
' check: @fill(@pmt(0.25, 2, 100, 100), @nper(0.25, 25, 45, 0, 1), @rate(2, 25, 100, 100), @rate(2, 25, -1)) => 25 2 0.25 NA
' check: @fill(@log1mexp(log(0.75)) - log(0.25), @cloglog(1 - exp(-1)), @log2pi - log(2*@pi), @logit(0.3, 1) + @logit(0.3)) => 0 0 0 1
' check: 1e20*@pow1pm1(1e-20, 3) + @powm1(-2, 3) => -6
' check: @fill(@binom(6.7, 2.2), log(@gammainc(2, 1, 1)), @logcnorm(1, 1) - log(@cnorm(-1))) => 15 -2 0

wfcreate a 2001 2003 2
series y = @crossid*@trend
y(1) = na
y(6) = na
' check: @trendcoef(y) => 1 1 1 2 2 2
' check: @sfill(y.@firstall, y.@lastall, y.@first) => "2002" "2002" "2001"

y.setattr(owner) kim
vector v
v.setattr(office) k2
' check: @sfill(@wlookup("*", "*", "o*=k*"), @wlookup("*", "series", "owner="), @wlookup("?", "mat/vec/sym")) => "V Y" "Y" "C V"
' check: @sfill(@attrnames("o*"), @attrvals("k*", "y"), @wfattrnames("o*", "*", "*", 1), @wfattrvals("*", "v", "*")) => "office owner" "kim" "" "k2"
