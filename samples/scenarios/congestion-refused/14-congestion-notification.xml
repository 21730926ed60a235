<?xml version="1.0" encoding="UTF-8"?>
<CongestionNotification xmlns="urn:ebix-flex:coordination:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-014</Identification>
    <DocumentType listAgencyIdentifier="6">392</DocumentType>
    <Creation>2027-01-11T09:30:00Z</Creation>
    <SenderEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-NORTHGRID--M</Identification>
    </SenderEnergyParty>
    <RecipientEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-FLEXREG----Q</Identification>
    </RecipientEnergyParty>
  </HeaderEnergyDocument>
  <ProcessEnergyContext>
    <EnergyBusinessProcess listAgencyIdentifier="260" listIdentifier="FLEX">Z06</EnergyBusinessProcess>
    <EnergyBusinessProcessRole listAgencyIdentifier="260">EZ</EnergyBusinessProcessRole>
    <EnergyIndustryClassification listAgencyIdentifier="6">23</EnergyIndustryClassification>
  </ProcessEnergyContext>
  <Phase>yellow</Phase>
  <GridID>99Y-REGIONAL---L</GridID>
  <Need>
    <Start>2027-02-01T21:00:00Z</Start>
    <End>2027-02-01T22:30:00Z</End>
    <Resolution>PT15M</Resolution>
    <ElementID>HV-1-T121</ElementID>
    <MarketArea>Engelsborg</MarketArea>
    <RegulationDirection>up</RegulationDirection>
    <RequestedPower unitCode="MAW">1</RequestedPower>
  </Need>
  <Need>
    <Start>2027-02-01T21:15:00Z</Start>
    <End>2027-02-01T21:30:00Z</End>
    <Resolution>PT15M</Resolution>
    <ElementID>HV-1-T121</ElementID>
    <MarketArea>Klanghausen</MarketArea>
    <RegulationDirection>up</RegulationDirection>
    <RequestedPower unitCode="MAW">2</RequestedPower>
  </Need>
  <Need>
    <Start>2027-02-01T21:00:00Z</Start>
    <End>2027-02-01T21:15:00Z</End>
    <Resolution>PT15M</Resolution>
    <ElementID>HV-1-T122</ElementID>
    <MarketArea>Weser</MarketArea>
    <RegulationDirection>up</RegulationDirection>
    <RequestedPower unitCode="MAW">0.5</RequestedPower>
  </Need>
  <Need>
    <Start>2027-02-01T22:00:00Z</Start>
    <End>2027-02-01T22:15:00Z</End>
    <Resolution>PT15M</Resolution>
    <ElementID>HV-1-T121</ElementID>
    <MarketArea>Salzgitter</MarketArea>
    <RegulationDirection>up</RegulationDirection>
    <RequestedPower unitCode="MAW">4</RequestedPower>
  </Need>
</CongestionNotification>
