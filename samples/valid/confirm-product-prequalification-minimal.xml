<?xml version="1.0" encoding="UTF-8"?>
<ConfirmProductPrequalification xmlns="urn:ebix-flex:prequalification:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-PREQUALIFICATION-037</Identification>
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
    <Identification>SAMPLE-PREQUALIFICATION-038</Identification>
    <BusinessProcessID>SAMPLE-PREQUALIFICATION-036</BusinessProcessID>
    <OriginalBusinessDocument>SAMPLE-PREQUALIFICATION-031</OriginalBusinessDocument>
    <FlexibilityServiceProviderID schemeAgencyIdentifier="305">99X-FLEXCO-----U</FlexibilityServiceProviderID>
    <PoolID schemeAgencyIdentifier="305">99W-POOL-NORTH-R</PoolID>
    <ProductID>mFRR</ProductID>
  </Payload>
</ConfirmProductPrequalification>
