wfcreate(page=panel) a 2000 2002 2
' check: @ispanel => 1
' check: crossid => 1 1 1 2 2 2
series x = @obsnum
' check: d(x) => NA 1 1 NA 1 1
smpl @first+1 @last
' check: @pagesmplidx => 2 3 5 6
' check: @obssmpl => 4
pagecreate(page=yr) a 2001 2003
series y = 10*@obsnum
copy panel\x
' check: x => 3.5 4.5 NA
copy(c=sum) panel\x total
' check: total => 7 9 NA
copy y panel\
pagecreate(page=halves) s 2002 2002 3
copy(c=d) panel\x x
' check: x => 1.5 1.5 3 3 NA NA
pageselect panel
' check: y => NA 10 20 NA 10 20
