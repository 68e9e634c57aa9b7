wfcreate a 2001 2006
series x = 1
x.adjust = 3 . 5 7 R2(2) ^
' check: x => 3 4 5 7 5 7
x.adjust += 10
' check: x => 13 14 15 17 15 17
smpl 2002 2005
x.adjust +_ 1..4 ^
' check: x => 13 14 16 19 23 17
x.adjust \
' check: x => 13 23 19 16 14 17
x.adjust =+1
' check: x => 13 24 20 17 15 17
x(6) = 18
x.adjust = .. ^
' check: x => 13 14 15 16 17 18
x.adjust pch = 100 0
' check: x => 13 26 26 16 17 18
x.adjust = 1 .. 8 ^*
' check: x => 13 1 2 4 8 18
x.adjust = # NA NA 8
x.adjust __
' check: x => 13 1 1 1 8 18
x.adjust =_ #
' check: x => 13 13 13 13 13 18
' fails: x.adjust = 1 2 3 4 5 => do not fit
smpl @all
x = @obsnum
x.insertobs(2002) 2
' check: x => 1 NA NA 2 3 4
x.insertobs(2005) -1
' check: x => NA NA 2 3 NA 4
series y = 1
group g x y
g.clearcontents(2006, y) -2
' check: y => 1 1 1 1 NA NA
' check: x(6) => 4
