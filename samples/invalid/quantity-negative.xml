<?xml version="1.0" encoding="UTF-8"?>
<ConfirmGridPrequalification xmlns="urn:ebix-flex:prequalification:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-PREQUALIFICATION-003</Identification>
    <DocumentType listAgencyIdentifier="6">414</DocumentType>
    <Creation>2027-01-11T09:30:00Z</Creation>
    <SenderEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-GRIDQUAL---L</Identification>
    </SenderEnergyParty>
    <RecipientEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-FLEXCO-----U</Identification>
    </RecipientEnergyParty>
  </HeaderEnergyDocument>
  <ProcessEnergyContext>
    <EnergyBusinessProcess listAgencyIdentifier="260" listIdentifier="FLEX">Z01</EnergyBusinessProcess>
    <EnergyBusinessProcessRole listAgencyIdentifier="260" listIdentifier="FLEX">FSP</EnergyBusinessProcessRole>
    <EnergyIndustryClassification listAgencyIdentifier="6">23</EnergyIndustryClassification>
  </ProcessEnergyContext>
  <Payload>
    <Identification>SAMPLE-PREQUALIFICATION-004</Identification>
    <BusinessProcessID>SAMPLE-PREQUALIFICATION-005</BusinessProcessID>
    <OriginalBusinessDocument>SAMPLE-PREQUALIFICATION-002</OriginalBusinessDocument>
    <FlexibilityServiceProviderID schemeAgencyIdentifier="305">99X-FLEXCO-----U</FlexibilityServiceProviderID>
    <PoolID schemeAgencyIdentifier="305">99W-POOL-NORTH-R</PoolID>
    <Limitation>
      <ResourceID schemeAgencyIdentifier="305">99W-BATTERY-01-R</ResourceID>
      <RegulationDirection>up</RegulationDirection>
      <MaximumCapacity unitCode="KWT">-250</MaximumCapacity>
      <Text>Transformer T121 has 250 kW of export headroom.</Text>
    </Limitation>
  </Payload>
</ConfirmGridPrequalification>
