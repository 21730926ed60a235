<?xml version="1.0" encoding="UTF-8"?>
<NotifyQualification xmlns="urn:ebix-flex:register:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-REGISTER-038</Identification>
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
    <EnergyBusinessProcess listAgencyIdentifier="260" listIdentifier="FLEX">Z02</EnergyBusinessProcess>
    <EnergyBusinessProcessRole listAgencyIdentifier="260" listIdentifier="FLEX">FSP</EnergyBusinessProcessRole>
    <EnergyIndustryClassification listAgencyIdentifier="6">23</EnergyIndustryClassification>
  </ProcessEnergyContext>
  <Payload>
    <Identification>SAMPLE-REGISTER-039</Identification>
    <Event>suspended</Event>
    <QualificationID>QUALIFICATION-1</QualificationID>
    <QualifierID schemeAgencyIdentifier="305">99X-PRODQUAL---1</QualifierID>
    <FlexibilityServiceProviderID schemeAgencyIdentifier="305">99X-FLEXCO-----U</FlexibilityServiceProviderID>
    <PoolID schemeAgencyIdentifier="305">99W-POOL-NORTH-R</PoolID>
    <ProductID>local-congestion</ProductID>
    <MaximumFlexCapacity unitCode="KWT">250</MaximumFlexCapacity>
    <ResourceInformation>
      <ResourceID schemeAgencyIdentifier="305">99W-BATTERY-01-R</ResourceID>
      <AccountingPointID schemeAgencyIdentifier="9">020000000000001012</AccountingPointID>
      <MaximumCapacity unitCode="KWT">330</MaximumCapacity>
      <RegulationDirection>up</RegulationDirection>
      <StartDate>2027-02-01</StartDate>
      <EndDate>2028-02-01</EndDate>
    </ResourceInformation>
    <Limitation>
      <ResourceID schemeAgencyIdentifier="305">99W-BATTERY-01-R</ResourceID>
      <RegulationDirection>up</RegulationDirection>
      <MaximumCapacity unitCode="KWT">250</MaximumCapacity>
      <StartDate>2027-02-01</StartDate>
      <EndDate>2027-05-02</EndDate>
      <Text>Transformer T121 has 250 kW of export headroom.</Text>
    </Limitation>
    <Suspension>
      <SuspendingPartyID schemeAgencyIdentifier="305">99X-NORTHGRID--M</SuspendingPartyID>
      <ResourceID schemeAgencyIdentifier="305">99W-BATTERY-01-R</ResourceID>
      <MaximumCapacity unitCode="KWT">100</MaximumCapacity>
      <StartDate>2027-02-01</StartDate>
      <EndDate>2027-02-08</EndDate>
      <Text>Work on the transformer.</Text>
    </Suspension>
  </Payload>
</NotifyQualification>
