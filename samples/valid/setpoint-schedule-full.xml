<?xml version="1.0" encoding="UTF-8"?>
<SetpointSchedule xmlns="urn:ebix-flex:coordination:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-SETPOINTS-009</Identification>
    <DocumentType listAgencyIdentifier="260">E44</DocumentType>
    <Creation>2027-01-11T09:30:00Z</Creation>
    <SenderEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-FLEXREG----Q</Identification>
    </SenderEnergyParty>
    <RecipientEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-CONTROLLER-S</Identification>
    </RecipientEnergyParty>
  </HeaderEnergyDocument>
  <ProcessEnergyContext>
    <EnergyBusinessProcess listAgencyIdentifier="260" listIdentifier="FLEX">Z07</EnergyBusinessProcess>
    <EnergyBusinessProcessRole listAgencyIdentifier="260" listIdentifier="FLEX">FCO</EnergyBusinessProcessRole>
    <EnergyIndustryClassification listAgencyIdentifier="6">23</EnergyIndustryClassification>
  </ProcessEnergyContext>
  <GridID>99Y-NORTHGRID--8</GridID>
  <ElementID>MV-T5</ElementID>
  <Revision>2</Revision>
  <Start>2027-02-01T08:00:00Z</Start>
  <Step>
    <Start>2027-02-01T08:00:00Z</Start>
    <End>2027-02-01T10:00:00Z</End>
    <Setpoint unitCode="KWT">-20</Setpoint>
    <RequestorID schemeAgencyIdentifier="305">99X-FLEXCO-----U</RequestorID>
  </Step>
  <Step>
    <Start>2027-02-01T10:00:00Z</Start>
    <End>2027-02-01T11:00:00Z</End>
    <Setpoint unitCode="KWT">-50</Setpoint>
    <RequestorID schemeAgencyIdentifier="305">99X-NORTHGRID--M</RequestorID>
  </Step>
  <Step>
    <Start>2027-02-01T11:00:00Z</Start>
    <End>2027-02-01T12:00:00Z</End>
    <Setpoint unitCode="KWT">-20</Setpoint>
    <RequestorID schemeAgencyIdentifier="305">99X-FLEXCO-----U</RequestorID>
  </Step>
</SetpointSchedule>
