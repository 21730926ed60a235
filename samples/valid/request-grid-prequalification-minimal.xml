<?xml version="1.0" encoding="UTF-8"?>
<RequestGridPrequalification xmlns="urn:ebix-flex:prequalification:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-PREQUALIFICATION-019</Identification>
    <DocumentType listAgencyIdentifier="6">392</DocumentType>
    <Creation>2027-01-11T09:30:00Z</Creation>
    <SenderEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-FLEXCO-----U</Identification>
    </SenderEnergyParty>
    <RecipientEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-GRIDQUAL---L</Identification>
    </RecipientEnergyParty>
  </HeaderEnergyDocument>
  <ProcessEnergyContext>
    <EnergyBusinessProcess listAgencyIdentifier="260" listIdentifier="FLEX">Z01</EnergyBusinessProcess>
    <EnergyBusinessProcessRole listAgencyIdentifier="260" listIdentifier="FLEX">FSP</EnergyBusinessProcessRole>
    <EnergyIndustryClassification listAgencyIdentifier="6">23</EnergyIndustryClassification>
  </ProcessEnergyContext>
  <Payload>
    <Identification>SAMPLE-PREQUALIFICATION-020</Identification>
    <FlexibilityServiceProviderID schemeAgencyIdentifier="305">99X-FLEXCO-----U</FlexibilityServiceProviderID>
    <ResourceInformation>
      <ResourceID schemeAgencyIdentifier="305">99W-BATTERY-01-R</ResourceID>
      <Type>battery</Type>
      <MaximumCapacity unitCode="KWT">330</MaximumCapacity>
      <StartDate>2027-02-01</StartDate>
      <RegulationDirection>both</RegulationDirection>
      <AccountingPointInformation>
        <AccountingPointID schemeAgencyIdentifier="9">020000000000001012</AccountingPointID>
      </AccountingPointInformation>
    </ResourceInformation>
  </Payload>
</RequestGridPrequalification>
