<?xml version="1.0" encoding="UTF-8"?>
<RequestResourceRegistration xmlns="urn:ebix-flex:register:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-REGISTER-019</Identification>
    <DocumentType listAgencyIdentifier="6">392</DocumentType>
    <Creation>2027-01-11T09:30:00Z</Creation>
    <SenderEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-FLEXCO-----U</Identification>
    </SenderEnergyParty>
    <RecipientEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-FLEXREG----Q</Identification>
    </RecipientEnergyParty>
  </HeaderEnergyDocument>
  <ProcessEnergyContext>
    <EnergyBusinessProcess listAgencyIdentifier="260" listIdentifier="FLEX">Z03</EnergyBusinessProcess>
    <EnergyBusinessProcessRole listAgencyIdentifier="260" listIdentifier="FLEX">FSP</EnergyBusinessProcessRole>
    <EnergyIndustryClassification listAgencyIdentifier="6">23</EnergyIndustryClassification>
  </ProcessEnergyContext>
  <Resource>
    <ResourceID schemeAgencyIdentifier="305">99W-BATTERY-01-R</ResourceID>
    <Name>Harbour battery</Name>
    <AccountingPointID schemeAgencyIdentifier="9">020000000000001012</AccountingPointID>
    <Type>battery</Type>
    <RegulationDirection>both</RegulationDirection>
    <MaximumCapacity unitCode="KWT">330</MaximumCapacity>
    <MaximumReactivePower>100</MaximumReactivePower>
    <MaximumEnergyStorage unitCode="KWH">660</MaximumEnergyStorage>
    <AvailabilityWindow>
      <Days>Mon Tue Wed Thu Fri</Days>
      <From>06:00:00</From>
      <To>22:00:00</To>
      <TimeZone>Europe/Berlin</TimeZone>
    </AvailabilityWindow>
    <PreparationTime>PT30S</PreparationTime>
    <RampingTime>PT1M30S</RampingTime>
    <FullActivationTime>PT2M</FullActivationTime>
    <DeactivationTime>PT1M</DeactivationTime>
    <MinimumDuration>PT5M</MinimumDuration>
    <MaximumDuration>PT2H</MaximumDuration>
    <ReboundEffect>true</ReboundEffect>
    <ActivationSignalling>continuous</ActivationSignalling>
    <Metering>sub-meter</Metering>
    <MeterID>METER-1</MeterID>
    <GridNode>N-121</GridNode>
    <GeographicalCoordinate>
      <Latitude>53.1</Latitude>
      <Longitude>8.8</Longitude>
      <System>EPSG:4326</System>
    </GeographicalCoordinate>
    <StartDate>2027-02-01</StartDate>
  </Resource>
</RequestResourceRegistration>
