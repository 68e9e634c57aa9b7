' 730088 is Wednesday 1 December 1999.
' check: @fill(@dateval("12/1/1999", "mm/dd/yyyy"), @dateval("01.12.99", "DD.MM.YY"), @dateval("19991201", "yyyymmdd")) => 730088 730088 730088
' check: @fill(@dateval("12/1/1999"), @dateval("1999-12-01"), @dateval("December 1, 1999"), @dateval("1999M12")) => 730088 730088 730088 730088
' check: @fill(@dateval("1999q4"), @dateval("1999 IV", "yyyy QR"), @dateval("1999"), @dateval("1999s2")) => 730027 730027 729754 729935
' check: @dateval("12/1/1999 6:00 pm") - 730088 => 0.75
' check: @fill(@dateval("2/30/1999"), @dateval("soon"), @dateval(""), @dateval("1999q5")) => NA NA NA NA
' check: @sfill(@datestr(730088, "mm/dd/yy"), @datestr(730088, "DD/mm/yyyy"), @datestr(730088, "w")) => "12/1/99" "01/12/1999" "3"
' check: @sfill(@datestr(730088, "Month dd, yyyy"), @datestr(730088, "yyyy[q]q"), @datestr(730088, "WDY mon")) => "December 1, 1999" "1999q4" "WED dec"
' check: @sfill(@datestr(730088), @datestr(730088.5625, "HH:MI:SS hm AM"), @datestr(na)) => "12/1/1999" "13:30:00 1 PM" ""
' check: @fill(@datepart(730110.5, "dd"), @datepart(730110.5, "w"), @datepart(730110.5, "yy"), @datepart(730110.5, "ddd"), @datepart(na, "q")) => 23 4 99 357 NA
' check: @fill(@makedate(1999, "yyyy"), @makedate(99, "yy"), @makedate(1999, 4, "yyyy q"), @makedate(1999, 12, 1, "yyyy mm dd")) => 729754 729754 730027 730088
' check: @fill(@makedate(19991201, "yyyymmdd"), @makedate(11299, "ddmmyy"), @makedate(1999.1, "yyyy.mm")) => 730088 730088 729754
' check: @fill(@makedate(1999, 13, "yyyy mm"), @makedate(na, "yyyy"), @makedate(na, "yyyymm")) => NA NA NA
' check: @fill(@dateadd(730088, -10, "dd"), @dateadd(730088, 5, "ww"), @dateadd(730088, 1, "q"), @dateadd(730088, 3, "b")) => 730078 730123 730179 730093
' check: @datestr(@dateadd(@dateval("1/31/2000"), 1, "mm")) => "2/29/2000"
' check: @fill(@dateadd(730091, 1, "b"), @dateadd(730091, -1, "b"), @dateadd(na, 1, "dd"), @dateadd(730088, na, "q")) => 730094 730090 NA NA
' check: @fill(@datediff(730088, 729754, "dd"), @datediff(730088, 729754, "mm"), @datediff(730088, 729754, "ww")) => 334 11 47
' check: @fill(@datediff(729754, 730088, "q"), @datediff(730087, 729755, "mm"), @datediff(730093, 730088, "b"), @datediff(na, 1, "y")) => -3 10 3 NA
' check: @fill(@datefloor(730110.5, "dd"), @datefloor(730110.5, "mm"), @datefloor(730110.5, "q"), @datefloor(730110.5, "y")) => 730110 730088 730027 729754
' check: @fill(@datefloor(730110.5, "ww"), @datefloor(730110.5, "mm", 6), @datefloor(na, "q")) => 730107 729935 NA
' check: @fill(@datenext(730110.5, "mm"), @datenext(na, "mm"), @dateceil(na, "mm")) => 730119 NA NA
' check: @datestr(@dateceil(730110.5, "q"), "DD/MM HH:MI:SS.SSS") => "31/12 23:59:59.999"
' fails: !d = @dateadd(730088, 1) => A time unit is needed
' fails: !d = @dateadd(730088, 1, "fortnight") => not a time unit

wfcreate q 1999q3 2000q2
' check: @date => 729935 730027 730119 730210
' check: @date(-1) => NA 729935 730027 730119
' check: @year => 1999 1999 2000 2000
' check: @quarter => 3 4 1 2
' check: @month => 7 10 1 4
' check: @day => 1 1 1 1
' check: @weekday => 4 5 6 6
' check: @floor(@enddate) => 730026 730118 730209 730300
' check: @daycount => 92 92 91 91
' check: @daycount("1-5") => 66 66 65 65
' check: @strdate("YYYYFQ") => "1999Q3" "1999Q4" "2000Q1" "2000Q2"
' check: @makedate(@year, @quarter, "yyyy q") - @date => 0 0 0 0
' check: @dateadd(@date, 1) => 730027 730119 730210 730301
' check: @dateval("1999:4") => 730027
' check: @trend("1999q4") => -1 0 1 2
' check: @trendbr("1999q4") => 0 0 1 2
' check: @elem(@year, "2000q1") => 2000
' check: @dtoo("2000q1") => 3
' check: @during("1999q4 2000q1") => 0 1 1 0
' check: @during("2000") => 0 0 1 1
' check: @during("2008q1 2009q2") => 0 0 0 0
' check: @after("2000q1") => 0 0 1 1
' check: @before("2000q1") => 1 1 0 0
' check: @isperiod("2000") => 0 0 1 0
' check: @event("12/31/1999 1/3/2000") => 0 0.25 0.75 0
' check: @seas(1) => 0 0 1 0
' fails: series s = @seas(5) => no season 5
smpl 2000 2000
' check: @sfill(@otod(2), @otods(2), @otod(5), @otods(3), @otod(na)) => "1999Q4" "2000Q2" "" "" ""

wfcreate d5 12/2/1999 12/7/1999
' check: @trendc => 0 1 4 5
' check: @day => 2 3 6 7
' check: @isperiod("12/4/1999") => 0 0 0 0

wfcreate u 3
' fails: series y = @date => This page is undated
