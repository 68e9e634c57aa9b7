wfcreate u 4
matrix m = @unvec(@range(1, 6), 2)
vector v = @fill(3, na, 5)
sym s = @unvech(@fill(4, 1, 9))
' check: @fill(@rows(m.@row(2)), @columns(m.@row(@fill(1, 2))), @rows(s.@drop(1))) => 3 3 1
' check: @range(2, -1) => 2 1 0 -1
' check: @fill(@isna(v), @isna(v*na), @eqna(v, v), @neqna(v, 3), @neqna(v, 7)) => 0 1 1 0 1
' check: @eisna(v) + 2*@enisna(v) + @eeqna(v, v) + @eneqna(v, 3) => 3 3 4
' check: @lag(m, 1) => NA NA NA 1 3 5
' check: @upper(m, 1) + 10*@lower(m) => 10 3 5 20 40 6
' check: @incr(m, @fill(1, 2), -1) => 0 2 4 0 2 4
' check: @scale(s, @fill(4, 9), -0.5)*6 => 6 1 1 6
' check: @outer(m.@sub(1, @range(1, 3)), @rowextract(m, 2)) => 44
' check: @hcat(@cintercept(m), @ctrendcoef(m), @ctrmean(m, 10), @cvalcount(m, 4)) => 1 1 1.5 0 3 1 3.5 1 5 1 5.5 0
' check: @colpctiles(m, "d") => 100 100 100 50 50 50
' check: @dupsobs(@fill(1, 2, 1)) => 2 1 2
' check: 4*@sweep(s, 1) => -1 1 1 35
' check: @sweep(s, 1, 2) + @inverse(s) => 0 0 0 0
' check: @rsweep(@sweep(m, 2, 1), 2, 1) => 1 3 5 2 4 6
matrix u = @svdfull(m, w, z)
' check: u*w*z.@t => 1 3 5 2 4 6
matrix q = @qr(m.@t, r, p)
' check: q*r*p.@t => 1 2 3 4 5 6
' check: @fill(@columns(q), @rows(z)) => 3 3

series y = @obsnum^2
group data y 1 @trend
equation e.ls y c @trend
' check: @regress(data, errors) - @hcat(e.@coefs, e.@stderrs, e.@tstats, e.@pvals) => 0 0 0 0 0 0 0 0
' check: errors => 1 -1 -1 1
' check: @transpose(@convert(data))*y => 354 30 70

s(1,1) = na
' check: @cholesky(s) + @inverse(s) + @eigenvectors(s) + @svd(s, w, z) => NA NA NA NA
' check: @fill(@det(s), @norm(s), @obs(w)) => NA NA 0

' Between a vector and a rowvector, assignment changes the type.
for !i = 1 to 2
  vector line = @rowextract(m, !i)
next
' check: @sfill(line.@type, @str(line(3))) => "ROWVECTOR" "6"
line = v
' check: @rows(line) => 3
vector(2, 1) start = 7
vector start(2) = 8
start.setglobalc
c(2) = c(2) + 1
line.getglobalc
' check: line => 7 9 0
' fails: vector(2, 2) square => has one size

table t
t(1,1) = "name"
t(2,1) = "x"
t(2,2) = 5
t(3,2) = 6
ttom(t, numbers)
ttom(t, whole, range="A2:B3", keepna)
' check: @hcat(numbers, whole) => 5 NA 5 6 NA 6

v.resample(fixna)
v.resample(dropna, rows=30) many
vector chances = @fill(0, 0, 1)
v.resample(weight=chances) last
' check: @fill(v_b(2), @obs(v_b), @obs(many), @sum(last)) => NA 2 30 15
rmvnorm(draws, @ones(2, 2) + 1e-14*@identity(2), "e")
' check: e01 - e02 => 0 0 0 0 +- 1e-5
