<zz100 xmlns="http://www.eurex.com/ec-en/support/initiatives/c7-scs-releases">
<rptHdr>
<exchNam>EUREX</exchNam>
<envText>S</envText>
<rptCod>ZZ100</rptCod>
<rptNam>Made Up</rptNam>
<rptPrntEffDat>2024-03-04</rptPrntEffDat>
<rptPrntRunDat>2024-03-04</rptPrntRunDat>
</rptHdr>
<zz100Grp>
<owner>
<membClgIdCod>ABCFR</membClgIdCod>
</owner>
<zz100Rec>
<feeId>F1</feeId>
<feeAmnt>+1.50</feeAmnt>
</zz100Rec>
<sumFee>+8.50</sumFee>
</zz100Grp>
</zz100>
