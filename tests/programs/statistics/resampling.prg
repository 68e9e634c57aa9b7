wfcreate u 12
rndseed 1
series x = @obsnum
series y = -x
group g x y
g.resample(permute, name=drawn)
' check: @sum(x_b) + @max(@abs(x_b + y_b)) => 78
' check: @max(x_b <> x) => 1
' check: drawn.@members => "X_B Y_B"
x.resample(block=4) runs
' check: @sum((d(runs) = 1) * (@mod(x, 4) <> 1)) => 9
series w = x = 5
x.resample(weight=w, outsmpl="2 3") fives
' check: fives => NA 5 5 NA NA NA NA NA NA NA NA NA
x = @recode(x > 2, x, NA)
x.resample(dropna) full
x.resample(fixna) *_fixed
' check: @obs(full) => 12
' check: @ifirst(x_fixed) + @obs(x_fixed) => 13
' fails: x.resample x => into itself
wfcreate a 2001 2005 2
series id = crossid
id.resample
' check: @max(@abs(id_b - id)) => 0
