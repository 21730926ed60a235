<?xml version="1.0" encoding="UTF-8"?>
<RequestFlexibilityNeed xmlns="urn:ebix-flex:register:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-REGISTER-011</Identification>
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
    <EnergyBusinessProcess listAgencyIdentifier="260" listIdentifier="FLEX">Z03</EnergyBusinessProcess>
    <EnergyBusinessProcessRole listAgencyIdentifier="260">EZ</EnergyBusinessProcessRole>
    <EnergyIndustryClassification listAgencyIdentifier="6">23</EnergyIndustryClassification>
  </ProcessEnergyContext>
  <Need>
    <GridID>99Y-NORTHGRID--8</GridID>
    <NeedID>NEED-1</NeedID>
    <ElementID>T121</ElementID>
    <ProductID>local-congestion</ProductID>
    <RegulationDirection>up</RegulationDirection>
    <Capacity unitCode="MAW">0.5</Capacity>
    <AvailabilityWindow>
      <Days>Mon Tue Wed Thu Fri</Days>
      <From>06:00:00</From>
      <To>22:00:00</To>
      <TimeZone>Europe/Berlin</TimeZone>
    </AvailabilityWindow>
    <Text>Evening peaks, until the transformer is replaced.</Text>
    <StartDate>2027-02-01</StartDate>
    <EndDate>2028-02-01</EndDate>
  </Need>
</RequestFlexibilityNeed>
