wfcreate u 2
setmaxerrs 5
series x = absent
%message = @lasterrstr
%later = @lasterrstr
' check: %message => "ABSENT is not defined in ""SERIES X = ABSENT""."
' check: %later => ""
' check: @errorcount + @maxerrcount => 6
' warning: error 1, continuing
subroutine risky
  for !i = 1 to 2
    seterr "pass " + @str(!i)
    !failed = @lasterrnum
  next
  !reached = 1
endsub
call risky
' check: 100*@errorcount + !failed + !reached => 302
clearerrs
exec _broken
' check: @errorcount => 1
' fails: system m => not supported yet
seterrcount 4
seterr The last straw ' error: The last straw
