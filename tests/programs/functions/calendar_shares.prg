wfcreate q 2011 2012
' check: @elem(@after("2012m2"), "2012q1")*91 => 60
' check: @elem(@during("2011m3 2012m10"), "2011q1")*90 => 31
' check: @during("@first+6 @last") => 0 0 0 0 0 0 1 1
alpha start = @recode(@year = 2011, "2011q4", "2012q2")
' check: @before(start) => 1 1 1 0 1 0 0 0
' check: @trendbr + @hour + @hourf + @minute + @second => 0 1 2 3 4 5 6 7
' check: @dtoo(@sfill("2011q2", "2012q1", "2011 4", "2011-04")) => 2 5 4 2
' check: @pageidx("2011q2 1990q1 2012q4") => 2 8
' check: @pageinidx(@pageidx(@fill(@dateval("5/20/2011")))) => 0 1 0 0 0 0 0 0
' check: @ytd(@quarter) => 1 3 6 10 1 3 6 10
' check: @periodtodate(@obsnum, @quarter > 2) => 1 3 3 7 5 11 7 15
smpl "May 2, 2011" "3 Aug 2012"
' check: @pagesmpl => "2011Q2 2012Q3"

' check: @sfill(@datestr(737854, "day"), @datestr(737859, "DAY"), @datestr(737801, "bbb"), @datestr(731957, "yy YY")) => "6th" "11TH" "8" "5 05"
' check: @sfill(@datestr(737854.75), @datestr(737854 + 65/1440), @datestr(737854.75, "hm:mi:ss A")) => "3/6/2021 18" "3/6/2021 1:05" "6:00:00 P"
' check: @dateval(@sfill("June 2nd, 1987", "1987qIII", "6:00PM", "4 Jul 08", "1988/Jul", "07041988", "1988A")) => 725523 725552 0.75 733226 725918 725921 725736
' check: @dateval(@sfill("1988D45", "1988w2", "1988b2", "1988-Jul-04T06:00", "Jul/04/88 6am", "5/6/7", "Jul 88")) => 725780 725743 725739 725921.25 725921.25 732801 725918
' check: @fill(@dateval("2nd June 1987", "day Month yyyy"), @dateval("2021 8", "yyyy bbb")) => 725523 737801
' check: @makedate(@fill(2004.07, 2004.1), "yyyy.mm") => 731762 731854
' check: @fill(@datestr(737854, "WF"), @str(@datepart(737854, "weekday"))) => "2021Q1" "6"
' 737854 is a Saturday.
' check: @fill(@dateadd(737854, 0, "b"), @dateadd(737854, 0, "b", 1), @dateadd(737854, 1, "b", 1)) => 737856 737854 737856
' check: @fill(@datediff(737858, 737854, "b"), @datediff(737858, 737854, "b", 1)) => 2 3
' check: @fill(@datefloor(734992, "y", 5), @datefloor(730499, "dd", 10), @datenext(730487, "ww", 2)) => 734137 730495 730499

wfcreate m 2021m1 2021m2
' check: @daycount("Tues-Thurs") => 12 12
' check: @event("1/29/2021 2/1/2021", "mon-fri") => 0.5 0.5
' check: @holiday("Dec27 Jan05") => 0.5 0
' check: @holidayset("nyd lny[ramp(2)] Feb-1Mon") => 0.333333333333 0.666666666667
' check: @holiday("bank.us") => 2 1
' fails: =@holiday("eester") => Did you mean easter?
wfcreate d7 12/23/2021 12/29/2021
' check: @holiday("christmas.us!") + 2*@holiday("christmas.uk!") + 3*@holiday("boxing.uk!") => 0 1 0 0 2 3 0
' check: @holiday("christmas~(1)[1,2,1]") => 0 0.25 0.5 0.25 0 0 0
' check: @holiday("christmas[rampup(3)]", "denorm") => 1 2 3 0 0 0 0
' check: @holiday("dec24 dec28", "mon-fri", "binary") => 0 1 0 0 1 1 0
wfcreate u 2
' check: @year + @month => -2 -2
' check: @daycount => NA NA
