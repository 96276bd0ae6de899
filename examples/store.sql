-- Queries on a store that `c7reports load` has filled. Each gives the report's own totals that it names.
-- The ANTI JOIN leaves out a report that is in conflict or was replaced by a broken file.

SELECT settlCurrency, isin, sum(CASE buySellInd WHEN 'S' THEN remAmnt ELSE -remAmnt END) -- totalRemAmntIsin
FROM pending ANTI JOIN (FROM files WHERE unusable IS NOT NULL) USING (day, membId, role, envText, rptCod)
WHERE membId = 'ABCFR' AND role = 'cm' AND envText = 'P' AND day = '2021-09-29' GROUP BY ALL;

SELECT settlCurrency, settlAcct, -- totalSettlAmntSettlAcctCurRptTdy
       sum(CASE buySellInd WHEN 'S' THEN settlAmntTrdPerStlmnt ELSE -settlAmntTrdPerStlmnt END)
FROM settlements ANTI JOIN (FROM files WHERE unusable IS NOT NULL) USING (day, membId, role, envText, rptCod)
WHERE membId = 'ABCFR' AND role = 'cm' AND envText = 'P' AND day = '2021-09-29' GROUP BY ALL;

SELECT settlCurrency, membTrdngIdCod, -- totalSettlAmntMembTrdngIdRptTdy
       sum(CASE buySellInd WHEN 'S' THEN settlAmntTrdPerStlmnt ELSE -settlAmntTrdPerStlmnt END)
FROM settlements ANTI JOIN (FROM files WHERE unusable IS NOT NULL) USING (day, membId, role, envText, rptCod)
WHERE membId = 'ABCFR' AND role = 'cm' AND envText = 'P' AND day = '2021-09-29' GROUP BY ALL;

SELECT settlCurrency, cashSettlAcct, sum(cashAmntCredit) -- totalCredAmntPerCashSettlAcct
FROM cash ANTI JOIN (FROM files WHERE unusable IS NOT NULL) USING (day, membId, role, envText, rptCod)
WHERE membId = 'ABCFR' AND role = 'cm' AND envText = 'P' AND day = '2021-09-29' GROUP BY ALL;
