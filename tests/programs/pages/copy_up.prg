wfcreate(page=a) a 2000 2002
series x
x.fill 4, 8, 6
pagecreate(page=s) s 2000s2 2003s1
for %c r d linearf linearl pointf pointl
  copy(c={%c}) a\x x_{%c}
next
' check: x_r => 4 8 8 6 6 NA
' check: x_d => 2 4 4 3 3 NA
' check: x_linearf => 6 8 7 6 NA NA
' check: x_linearl => 4 6 8 7 6 NA
' check: x_pointf => NA 8 NA 6 NA NA
' check: x_pointl => 4 NA 8 NA 6 NA
' A natural spline through three points has the curvature 1.5*(4 - 16 + 6) = -9 at the middle one,
' which adds 9/16 to the straight line half-way to each end.
copy(c=c) a\x cubic
' check: cubic => 4 6.5625 8 7.5625 6 NA

' The worked example of the EViews forum, post 17553.
pagecreate(page=q) q 2002q3 2003q1
series x
x.fill 150, 105, 100
pagecreate(page=m) m 2002m10 2002m12
copy(c=q) q\x
' check: x => 114.0740743 103.5185185 97.40740727 +- 1e-6

' EViews' own results, from the README of pyeviews.
pagecreate(page=annual) a 1998 2000
series benchmark
benchmark.fill 4000, 4161.4
pagecreate(page=quarterly) q 1998 2000
series indicator
indicator.fill 98.2, 100.8, 102.2, 100.8, 99, 101.6, 102.7, 101.5, 100.5, 103, 103.5, 101.5
copy(rho=.7, c=chowlins) annual\benchmark quarterly\benchmarked @indicator indicator
' check: benchmarked => 867.421429 1017.292857 1097.992857 1017.292857 913.535714 1063.407143 1126.814286 1057.642857 1000 1144.107143 1172.928571 1057.642857 +- 1e-6
' fails: copy annual\benchmark b @indicator indicator => Only Denton
' fails: copy(c=chowlins, rho=1.5) annual\benchmark b => between -1 and 1
indicator(3) = na
' fails: copy(c=dentons) annual\benchmark b @indicator indicator => missing values
