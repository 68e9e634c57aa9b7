wfcreate u 20
series x = @trend + 1
series y = 3*x
equation e ls y x
' check: e.@coefs(1) => 3
ls (y/x) = c(2)
' check: c(2) => 3
' fails: equation p midas y c @ x => midas is valid EViews
' A series may have an estimator's name.
series count = 2*x
equation waiting count x
waiting.ls
' check: waiting.@coefs(1) => 2
