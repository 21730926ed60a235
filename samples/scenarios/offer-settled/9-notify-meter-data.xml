<?xml version="1.0" encoding="UTF-8"?>
<NotifyMeterData xmlns="urn:ebix-flex:metering:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-010</Identification>
    <DocumentType listAgencyIdentifier="260">E66</DocumentType>
    <Creation>2027-01-11T09:30:00Z</Creation>
    <SenderEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-METERCO----6</Identification>
    </SenderEnergyParty>
    <RecipientEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-FLEXREG----Q</Identification>
    </RecipientEnergyParty>
  </HeaderEnergyDocument>
  <ProcessEnergyContext>
    <EnergyBusinessProcess listAgencyIdentifier="260">E23</EnergyBusinessProcess>
    <EnergyBusinessProcessRole listAgencyIdentifier="260">MDR</EnergyBusinessProcessRole>
    <EnergyIndustryClassification listAgencyIdentifier="6">23</EnergyIndustryClassification>
  </ProcessEnergyContext>
  <MeterSeries>
    <AccountingPointID schemeAgencyIdentifier="9">020000000000001012</AccountingPointID>
    <Start>2027-02-01T18:00:00Z</Start>
    <End>2027-02-01T19:00:00Z</End>
    <ResolutionDuration>PT15M</ResolutionDuration>
    <Observation>
      <Position>1</Position>
      <EnergyQuantity>52</EnergyQuantity>
    </Observation>
    <Observation>
      <Position>2</Position>
      <EnergyQuantity>44.2</EnergyQuantity>
    </Observation>
    <Observation>
      <Position>3</Position>
      <EnergyQuantity>10</EnergyQuantity>
    </Observation>
    <Observation>
      <Position>4</Position>
      <EnergyQuantity>1</EnergyQuantity>
    </Observation>
  </MeterSeries>
</NotifyMeterData>
