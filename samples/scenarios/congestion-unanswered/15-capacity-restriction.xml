<?xml version="1.0" encoding="UTF-8"?>
<CapacityRestriction xmlns="urn:ebix-flex:coordination:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-015</Identification>
    <DocumentType listAgencyIdentifier="6">414</DocumentType>
    <Creation>2027-01-11T09:30:00Z</Creation>
    <SenderEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-REGIONAL---Z</Identification>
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
  <OriginalBusinessDocument>SAMPLE-013</OriginalBusinessDocument>
  <Restriction>
    <Start>2027-02-01T21:00:00Z</Start>
    <End>2027-02-01T22:30:00Z</End>
    <Resolution>PT15M</Resolution>
    <ElementID>HV-1-T121</ElementID>
    <RegulationDirection>up</RegulationDirection>
    <Limit unitCode="MAW">20</Limit>
  </Restriction>
  <Restriction>
    <Start>2027-02-01T21:00:00Z</Start>
    <End>2027-02-01T21:15:00Z</End>
    <Resolution>PT15M</Resolution>
    <ElementID>HV-1-T122</ElementID>
    <RegulationDirection>up</RegulationDirection>
    <Limit unitCode="MAW">10</Limit>
  </Restriction>
</CapacityRestriction>
