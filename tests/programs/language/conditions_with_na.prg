wfcreate u 6
series x = @recode(@obsnum = 2, na, @obsnum)
!best = na
if !best = na or 7 < !best then !best = 7 endif
' check: !best => 7
!passes = 0
while !passes < 2 or na
  !passes = !passes + 1
wend
' check: !passes => 2
' check: 1 or na => NA
smpl if x = na or x > 5
' check: @pagesmplidx => 2 6
sample late @all if x > 4
smpl @all if late
' check: @obssmpl => 2
smpl 1 5 if x =< 3
sample same
smpl @all
smpl same
' check: @pagesmplidx => 1 3
same.spec
' output: 1 5 if x =< 3
%count = "4"
' check: @fill(%count = 4, 10 > %count, "all" <> 4) => 1 1 1

subroutine narrow
  smpl 2 6
  local smpl
  smpl 4 6
endsub
call narrow
' check: @pagesmpl => "2 6"

group terms log(x)sqr(x) x(to -1)_
    @trend
' check: terms.@members => "LOG(X) SQR(X) X X(-1) @TREND"
%stamp = "on " + @date
%day = @date
' check: @len(%stamp) + @len(%day) => 19

' Beyond the dates of an irregular page, an offset counts regular periods.
wfcreate u 6
series y
y.fill 2001, 2003, 2004, 2007, 2009, 2012
pagestruct @date(y)
smpl 1999+3 2015-4
' check: @pagesmplidx => 2 3 4 5

' The pairs of an undated panel number the rows of the whole page.
wfcreate(wf=firms) u 6
series id = @obsnum > 3
series j = @mod(@trend, 3)
pagestruct id j
smpl @first+1 5
' check: @pagesmplidx => 2 3 4 5
' check: @pagerange => "1 6"
' check: @sum(firms.wf1::id) => 2
' fails: =::gdp => valid EViews

' A short year is meant as it stands on a page of such years, and otherwise lies near 2000.
wfcreate a 0001 0012
smpl 9 10
' check: @pagesmplidx => 9 10
' check: @sum(@after(10), "@all") => 3
wfcreate a 2000 2012
smpl 9 10
' check: @pagesmpl => "2009 2010"
vec(2) short = 1
' check: @str("4") + @str(@sum(short)) + @str(@clogit(0)) => "420.5"

wfcreate a 61 90
' check: @pagerange => "1961 1990"
