<?xml version="1.0" encoding="UTF-8"?>
<SetpointRequest xmlns="urn:ebix-flex:coordination:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-007</Identification>
    <DocumentType listAgencyIdentifier="6">392</DocumentType>
    <Creation>2027-01-11T09:30:00Z</Creation>
    <SenderEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-NORTHGRID--M</Identification>
    </SenderEnergyParty>
    <RecipientEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-CONTROLLER-S</Identification>
    </RecipientEnergyParty>
  </HeaderEnergyDocument>
  <ProcessEnergyContext>
    <EnergyBusinessProcess listAgencyIdentifier="260" listIdentifier="FLEX">Z07</EnergyBusinessProcess>
    <EnergyBusinessProcessRole listAgencyIdentifier="260">EZ</EnergyBusinessProcessRole>
    <EnergyIndustryClassification listAgencyIdentifier="6">23</EnergyIndustryClassification>
  </ProcessEnergyContext>
  <GridID>99Y-NORTHGRID--8</GridID>
  <ElementID>MV-T5</ElementID>
  <Payload>
    <Start>2027-02-01T10:00:00Z</Start>
    <End>2027-02-01T11:00:00Z</End>
    <Identification>SAMPLE-008</Identification>
    <Setpoint unitCode="KWT">-50</Setpoint>
  </Payload>
</SetpointRequest>
