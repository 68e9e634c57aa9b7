wfcreate(wf=w, page=m) m 2000m2 2000m9
series x
x.fill 1, 3, 4, na, 8, 7, 2, 6
pagecreate(page=q) q 2000 2000
copy m\x x
' check: x => 2 6 5 NA
for %c an s sn f fn l ln x m
  copy(c={%c}) w::m\x q\x_{%c}
next
' check: x_an => NA NA 5 NA
' check: x_s => 4 12 15 NA
' check: x_sn => NA NA 15 NA
' check: x_f => 1 4 7 NA
' check: x_fn => NA 4 7 NA
' check: x_l => 3 8 6 NA
' check: x_ln => 3 8 6 NA
' check: x_x => 3 8 7 NA
' check: x_m => 1 4 2 NA
copy(smpl="if x > 3") m\x big
' check: big => NA 6 6.5 NA
' fails: copy(c=lineaf) m\x y => Did you mean linearf?
' fails: copy(c=split) m\x y => not supported yet
pageselect m
x.setconvert s
copy x q\own
copy(c=l, c=d) x q\given
pageselect q
' check: own => 4 12 15 NA
' check: given => 3 8 6 NA

' January 2021 had 21 weekdays. A week belongs to the month in which it begins.
pagecreate(page=days) d5 1/1/2021 2/2/2021
series one = 1
pagecreate(page=weeks) w 12/28/2020 +5
copy(c=s) days\one
' check: one => 1 5 5 5 5 2
pagecreate(page=months) m 2021m1 2021m2
copy(c=sn) days\one
' check: one => 21 NA
copy(c=s) weeks\one
' check: one => 20 2
