wfcreate u 8
series a
a.fill 1, 1, 1, 2, 2, 2, 2, NA
series b
b.fill 0, 0, 1, 0, 1, 1, 1, 1
series y = @obsnum
freeze(one) a.freq
' check: one(5,1) => "Number of categories: 2"
' check: @fill(one.@val(9,1), one.@val(9,2), one.@val(10,4), one.@val(11,5)) => 1 3 7 100
freeze(often) a.freq(keepna, sort=freqhilo, nocum)
' check: often(9,1) + often(11,1) + often(9,3) => "2NA50.00"
freeze(binned) y.freq(v=3, b=2)
' check: binned(9,1) + binned(9,2) => "[0, 5)4"
alpha s = @word("b A a b b a A b", y)
freeze(words) s.freq
' check: words(9,1) + words(10,1) + words(11,2) => "aA4"

' The counts are 2 1 / 1 3, so X2 = 7 (2*3 - 1)^2 / (3*4*3*4).
group g a b
freeze(two) g.freq(rowpct)
' check: @word(two.@find("@abs([@all] - 175/144) < 1e-12"), 1) => "D19"
show two
' output: Pearson X2
' output: % Row
' output: 66.67

freeze(by) y.statby(med, max) a
' check: by(7,1) + by(7,3) + by(10,1) => "AMedianAll"
' check: @fill(by.@val(8,2), by.@val(9,3), by.@val(9,4), by.@val(8,5), by.@val(10,6)) => 2 5.5 7 1 7
freeze(both) y.statby(nostd) a b
' check: @fill(both.@val(9,3), both.@val(10,3), both.@val(12,4), both.@val(16,5)) => 1.5 2 6 7
' fails: y.statby => needs a series
