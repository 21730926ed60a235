<?xml version="1.0" encoding="UTF-8"?>
<SetpointWithdrawal xmlns="urn:ebix-flex:coordination:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-SETPOINTS-005</Identification>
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
  <OriginalBusinessDocument>SAMPLE-SETPOINTS-002</OriginalBusinessDocument>
</SetpointWithdrawal>
