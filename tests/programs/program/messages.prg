wfcreate u 2
%who = "Spain"
!n = 3
logmode l +s
logmsg Fitting %who, 5% of !n!
' output: Fitting Spain, 5% of 3!
logmsg ==== n = {!n} ====
' output: ==== n = 3 ====
logmsg "Model " + @str(!n)
' output: Model 3
statusline --- step = !n (of 4)
' warning: --- step = 3 (of 4)
logmode -l
logmsg unheard
logsave log
text saved
saved.append(file) log.txt
' check: saved.@linecount => 4
' check: saved.@line(4) => "--- step = 3 (of 4)"
logclear
logmode all
logeval 1/4
logsave(append) log.txt
saved.clear
saved.append(file) "log"
' check: saved.@line(5) => "0.25"
@uiprompt("All " + "done")
' output: All done
' check: @uiprompt("Go on?", "YN") => 1
' output: Go on? [Yes]
table t
t(1,1) = "printed"
series x = 1
output(t) results
print t
show t
' output: printed
output(s) book
x.sheet(p)
pon
show t
poff
t.print
output off
print t
' output: printed
' check: book.@count => 3
saved.clear
saved.append(file) results.txt
' check: saved.@svectornb => "printed"
output(r) printed.rtf
output off
' warning: It writes plain text to printed.txt
' check: @fileexist("printed.txt") => 1
tic
sleep 1
toc
' check: @toc >= 0.001 => 1
' warning: Elapsed time
output(f) kept
print x
print t
output off
' check: kept01.@type + kept02(1,1) => "TABLEprinted"
logmode(name="a", filename="a.txt", autosave=on) l
logmsg first
logmsg(name="b", filename="b.txt") second
logmsg (not options) third
logsave(type=textobj) log_a
' check: log_a.@svector => "first" "(not options) third"
' check: @wread("b.txt") => "second"
' check: @wcount(@wread("a.txt")) => 4
logsave(name="b", type=rtf) b
' check: @fileexist("b.rtf") => 1
