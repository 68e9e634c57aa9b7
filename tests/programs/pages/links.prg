wfcreate(wf=w, page=hi) q 2001 2002
series x = @obsnum
series id = @mod(x, 2)
pagecopy(bylink, page=late, smpl="2002 2002")
pagecreate(page=lo) a 2001 2002
series id = @trend
copy(link, c=s) hi\x total
link middle.linkto(c=med) hi\x id id
link blank
' check: total => 10 26
' check: middle => 5 4
' check: blank => NA NA
' check: total.@detailedtype => "LINK"
' fails: total = 1 => cannot be changed
' fails: id.linkto hi\x => declared with link
pageselect hi
x = 2*x
rename x y
pagerename hi high
pageselect late
' check: x => 10 12 14 16
pageselect lo
id = 1 - id
' check: middle => 8 10
wfsave(mode=overwrite) w
wfclose
wfopen w
pageselect high
y(1) = 0
pageselect lo
' check: total => 18 52
copy total high\back
unlink total
pageselect high
y = 1
' check: back.@detailedtype => "SERIES"
pageselect lo
' check: total => 18 52
' check: middle => 1 1

' A link to a workfile that is closed keeps its values.
wfcreate(wf=other) a 2001 2002
copy(link) w::lo\id here
wfclose w
' check: here => 1 0
