<?xml version="1.0" encoding="UTF-8"?>
<RejectProductPrequalification xmlns="urn:ebix-flex:prequalification:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-PREQUALIFICATION-013</Identification>
    <DocumentType listAgencyIdentifier="6">414</DocumentType>
    <Creation>2027-01-11T09:30:00Z</Creation>
    <SenderEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-PRODQUAL---1</Identification>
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
    <Identification>SAMPLE-PREQUALIFICATION-014</Identification>
    <OriginalBusinessDocument>SAMPLE-PREQUALIFICATION-009</OriginalBusinessDocument>
    <FlexibilityServiceProviderID schemeAgencyIdentifier="305">99X-FLEXCO-----U</FlexibilityServiceProviderID>
    <Reason>
      <Code listAgencyIdentifier="260" listIdentifier="FLEX">Z04</Code>
      <Text>The pool offers 250 kW; mFRR needs at least 1000 kW.</Text>
    </Reason>
  </Payload>
</RejectProductPrequalification>
