<?xml version="1.0" encoding="UTF-8"?>
<CongestionResult xmlns="urn:ebix-flex:coordination:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-COORDINATION-007</Identification>
    <DocumentType listAgencyIdentifier="260">E44</DocumentType>
    <Creation>2027-01-11T09:30:00Z</Creation>
    <SenderEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-FLEXREG----Q</Identification>
    </SenderEnergyParty>
    <RecipientEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-TRANSMIT---T</Identification>
    </RecipientEnergyParty>
  </HeaderEnergyDocument>
  <ProcessEnergyContext>
    <EnergyBusinessProcess listAgencyIdentifier="260" listIdentifier="FLEX">Z06</EnergyBusinessProcess>
    <EnergyBusinessProcessRole listAgencyIdentifier="260">EZ</EnergyBusinessProcessRole>
    <EnergyIndustryClassification listAgencyIdentifier="6">23</EnergyIndustryClassification>
  </ProcessEnergyContext>
  <OriginalBusinessDocument>SAMPLE-COORDINATION-001</OriginalBusinessDocument>
  <Status>not-approved</Status>
  <GridID>99Y-REGIONAL---L</GridID>
  <SilentOperatorID schemeAgencyIdentifier="305">99X-NORTHGRID--M</SilentOperatorID>
  <Need>
    <Start>2027-02-01T21:00:00Z</Start>
    <End>2027-02-01T22:30:00Z</End>
    <ElementID>HV-1-T121</ElementID>
    <RegulationDirection>up</RegulationDirection>
    <RequestedPower unitCode="MAW">1</RequestedPower>
    <Limit unitCode="KWT">0</Limit>
    <LimitingOperatorID schemeAgencyIdentifier="305">99X-NORTHGRID--M</LimitingOperatorID>
  </Need>
</CongestionResult>
