wfcreate s 2000 2002
series x
x.fill 100, 110, 121, na, 50, 100
' check: d(x) => NA 10 11 NA NA 50
' check: d(x, 2) => NA NA 1 NA NA NA
' check: exp(dlog(x)) => NA 1.1 1.1 NA NA 2
' check: @lag(x, 2) => NA NA 100 110 121 NA
' check: @pc(x) => NA 10 10 NA NA 100
' check: @pch(x) => NA 0.1 0.1 NA NA 1
' check: @pca(x) => NA 21 21 NA NA 300
' check: @pcha(x) => NA 0.21 0.21 NA NA 3
' check: @pcy(x) => NA NA 21 NA -58.67768595041322 NA
' check: @pchy(x) => NA NA 0.21 NA -0.5867768595041322 NA
' check: @movavc(x, 2) => NA 110.25 NA NA NA NA
' check: 3*@movavc(x, 3) => NA 331 NA NA NA NA
' check: @mavc(x, 3) => 105 110.3333333333 115.5 85.5 75 75
' check: @movav(x, 100) => NA NA NA NA NA NA
' fails: series y = @movav(x, 0) => must be 1 or more

' A sample argument is a string or a sample object.
sample late 2001s2 2002s2
' check: @fill(@mean(x, "2000 2000"), @sum(x, late), @obs(x, "@all if x > 100"), @sum(1)) => 105 150 2 6
' check: @cumsum(x, late) => NA NA NA NA 50 150
' check: @quantile(x, 0.5, late) => 75
' check: @quantile(x, @fill(0, 1)) => 50 121
' check: @inner(x, late) => 12500
' fails: !m = @max(x, 3) => use @pmax or @pmin
smpl late
' check: @fill(@ifirst(x), @ilast(x), @imin(x), @imax(x), @rows(x)) => 5 6 5 6 6
' check: @cumsum(x) => 100 210 331 331 381 481
' check: @demean(x) => NA NA NA NA -25 25
' check: @sumsby(x, @year) => NA NA NA NA 150 150
' check: @sumsby(x, @year, "@all") => 210 210 121 121 150 150
series y = x
smpl @all
' check: y.@first + " " + y.@last => "2002S1 2002S2"
' check: y.@obs => 2
' check: @demeanby(x, @year) => -5 5 0 NA -25 25
' check: @quantilesby(x, @year, 1) => 110 110 121 121 100 100
' check: @sumsby(x, @year > 2000, @seas(1)) => 100 110 171 100 171 100
series none
' check: @fill(@mean(none), @sum(none), @max(none), @median(none), @ifirst(none), @obs(none), @stdev(none)) => NA NA NA NA NA 0 NA
' check: none.@first => ""

series f
f.fill 90, 110, na, 7, 70, 100
' check: @fill(@mse(x, f), @rmse(x, f)^2, @mae(x, f), @mape(f, x)) => 125 125 7.5 12.5
' check: @smape(x, f) - 50*(10/190 + 20/120) => 0
' check: @theil(x, f) - @sqrt(500)/(@sqrt(34600) + @sqrt(35100)) => 0

' check: @ranks(x) => 2.5 4 5 NA 1 2.5
' check: @ranks(x, "d", "f") => 3 2 1 NA 5 3
' check: @ranks(x, "a", "l") => 3 4 5 NA 1 3
' check: @ranks(x, "a", "i") => 2 4 5 NA 1 3
' check: @pctiles(x) => 50 80 100 NA 20 50
' check: @sort(x, "d") => 121 110 100 100 50 NA
' check: @uniquevals(x) => 50 100 110 121
group g x f
' check: @rvalcount(g, 100) => 1 0 0 0 0 2
' check: @rquantile(g, 0.625) => 97.5 110 121 7 65 100

' check: @fill(@round(2.5), @round(-97.5), @round(0.49999999999999994), @round(2.567, 1), @round(1250, -2)) => 3 -98 0 2.6 1300
' check: @fill(@floor(-2.5), @floor(2.567, 2), @ceiling(-2.5), @ceiling(21, -1)) => -3 2.56 -2 30
' check: @fill(@mod(7, 4), @mod(-7, 4), @mod(7, 0)) => 3 -3 0
' check: @isna(x) => 0 0 0 1 0 0
' check: @nan(x, f) => 100 110 121 7 50 100
' check: @eqna(x, na) + 2*@eqna(x, f) => 0 2 0 1 0 2
' check: @neqna(x, x) => 0 0 0 0 0 0
' check: @recode(x > 100, 1, f) => 90 1 1 NA 70 100
' check: @pi => 3.141592653589793
' fails: !v = log(0) => Log of non positive number
' fails: series s = @x11(x) => valid EViews, not supported yet

series k
k.fill 2, 1, 2, na, -3, 1
alpha side = @recode(@trend < 2, "a b", "c")
group dummies @expand(k)
' check: dummies.@members => "K=-3 K=1 K=2"
' check: dummies(2) => 0 1 0 NA 0 1
' check: @columns(@expand(k, @dropfirst)) + @columns(@expand(k, @droplast, @drop(1))) => 3
group cells @expand(k, side)
' check: @csum(@convert(cells)) => 1 1 1 1 1
group signs @expand(k > 0)
' check: signs(2) => 1 1 1 NA 0 1
' check: @wexpand(k, @dropfirst) => "K=1 K=2"
