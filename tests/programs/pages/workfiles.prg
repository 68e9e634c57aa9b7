' check: @pageexist("p") => 0
wfcreate(wf=one, page=p) a 2000 2002
pagecreate(page=q) u 3
workfile two q 2000 2000
wfcreate(wf=out\three.wf1) u 7
' check: @wfname => "THREE"
wfselect one\p
' check: @wfname + @pagename => "ONEp"
workfile two
' check: @obsrange => 4
wfclose
' check: @wfname => "ONE"
' fails: wfselect two => No workfile named TWO is open
' fails: wfclose two => No workfile named TWO is open
wfclose(noerr) two
series three = 1
close three @objects
wfselect three.wf1
close three
' check: @wfname => "ONE"
wfdetails ' warning: wfdetails only changes
wfstats ' output: Page: p Range: 2000 2002 (annual, 3 obs)
close @all
' fails: smpl @all => No workfile is open
wfclose(noerr)
' fails: wfcreate d7 9999 +1000 => years 1 to 9999
' fails: wfcreate a 2000 2010 1e9 => cannot have

wfcreate a 1 10
' check: @obsrange => 10
