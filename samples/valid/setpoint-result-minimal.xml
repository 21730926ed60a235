<?xml version="1.0" encoding="UTF-8"?>
<SetpointResult xmlns="urn:ebix-flex:coordination:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-SETPOINTS-008</Identification>
    <DocumentType listAgencyIdentifier="260">E44</DocumentType>
    <Creation>2027-01-11T09:30:00Z</Creation>
    <SenderEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-FLEXREG----Q</Identification>
    </SenderEnergyParty>
    <RecipientEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-FLEXCO-----U</Identification>
    </RecipientEnergyParty>
  </HeaderEnergyDocument>
  <ProcessEnergyContext>
    <EnergyBusinessProcess listAgencyIdentifier="260" listIdentifier="FLEX">Z07</EnergyBusinessProcess>
    <EnergyBusinessProcessRole listAgencyIdentifier="260" listIdentifier="FLEX">FCO</EnergyBusinessProcessRole>
    <EnergyIndustryClassification listAgencyIdentifier="6">23</EnergyIndustryClassification>
  </ProcessEnergyContext>
  <GridID>99Y-NORTHGRID--8</GridID>
  <ElementID>MV-T5</ElementID>
  <Payload>
    <OriginalBusinessDocument>SAMPLE-SETPOINTS-002</OriginalBusinessDocument>
    <Status>ended</Status>
  </Payload>
</SetpointResult>
