* Writes SPSS files with PSPP, in a code page and with all that the format says of long texts. Run from here: pspp pspp.sps.
SET LOCALE='windows-1251'.
DATA LIST LIST /id (F2) yy (F8.2) town (A12) answer (A20) score (F3) seen (EDATE10) weight (F2) story (A600).
BEGIN DATA.
1 1.5 "Москва" "first long code" 1 31.01.2024 1 "один"
1 -0.25 "Омск" "second long code" -5 01.02.2024 2 "два"
2 3 "Омск" "refused" 152 . 1 "один"
2 . "Москва" "first long code" 99 02.01.1970 3 "два"
END DATA.
COMPUTE story = CONCAT(RPAD(RTRIM(story), 560, "x"), "end").
VARIABLE LABELS yy "Оценка".
VALUE LABELS answer "second long code" "Второй" "first long code" "Первый".
MISSING VALUES score (LOWEST THRU -1, 99) answer ("refused").
DOCUMENT A line of notes.
WEIGHT BY weight.
SAVE OUTFILE='pspp-codes.sav' /COMPRESSED.
SAVE OUTFILE='pspp-zlib.zsav' /ZCOMPRESSED.
