<?xml version="1.0" encoding="UTF-8"?>
<NotifyMissingMeterData xmlns="urn:ebix-flex:metering:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-ACTIVATION-004</Identification>
    <DocumentType listAgencyIdentifier="260">E44</DocumentType>
    <Creation>2027-01-11T09:30:00Z</Creation>
    <SenderEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-FLEXREG----Q</Identification>
    </SenderEnergyParty>
    <RecipientEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-METERCO----6</Identification>
    </RecipientEnergyParty>
  </HeaderEnergyDocument>
  <ProcessEnergyContext>
    <EnergyBusinessProcess listAgencyIdentifier="260">E23</EnergyBusinessProcess>
    <EnergyBusinessProcessRole listAgencyIdentifier="260">MDR</EnergyBusinessProcessRole>
    <EnergyIndustryClassification listAgencyIdentifier="6">23</EnergyIndustryClassification>
  </ProcessEnergyContext>
  <MeterGap>
    <AccountingPointID schemeAgencyIdentifier="9">020000000000001012</AccountingPointID>
    <Start>2027-02-01T11:00:00Z</Start>
    <End>2027-02-01T11:15:00Z</End>
  </MeterGap>
</NotifyMissingMeterData>
