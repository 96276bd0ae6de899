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
<zz100KeyGrp>
<membClgIdCod>ABCFR</membClgIdCod>
</zz100KeyGrp>
<note>a</note>
<note>b</note>
<zz100Rec>
<membClgIdCod>F1</membClgIdCod>
<feeAmnt>+1.50</feeAmnt>
</zz100Rec>
<zz100Rec>
<membClgIdCod>F2</membClgIdCod>
<feeAmnt>+7.00</feeAmnt>
</zz100Rec>
<feeAmnt>+8.50</feeAmnt>
</zz100Grp>
</zz100>
