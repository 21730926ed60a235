<?xml version="1.0" encoding="UTF-8"?>
<SetpointRequest xmlns="urn:ebix-flex:coordination:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-SETPOINTS-001</Identification>
    <DocumentType listAgencyIdentifier="6">392</DocumentType>
    <Creation>2027-01-11T09:30:00Z</Creation>
    <SenderEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-FLEXCO-----U</Identification>
    </SenderEnergyParty>
    <RecipientEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-CONTROLLER-S</Identification>
    </RecipientEnergyParty>
  </HeaderEnergyDocument>
  <ProcessEnergyContext>
    <EnergyBusinessProcess listAgencyIdentifier="260" listIdentifier="FLEX">Z07</EnergyBusinessProcess>
    <EnergyBusinessProcessRole listAgencyIdentifier="260" listIdentifier="FLEX">FSP</EnergyBusinessProcessRole>
    <EnergyIndustryClassification listAgencyIdentifier="6">23</EnergyIndustryClassification>
  </ProcessEnergyContext>
  <GridID>99Y-NORTHGRID--8</GridID>
  <ElementID>MV-T5</ElementID>
  <Payload>
    <Start>2027-02-01T08:00:00Z</Start>
    <End>2027-02-01T12:00:00Z</End>
    <Identification>SAMPLE-SETPOINTS-002</Identification>
    <Setpoint unitCode="KWT">-20</Setpoint>
  </Payload>
  <Additions>
    <Reference xmlns="urn:example:national">N-17</Reference>
  </Additions>
</SetpointRequest>
