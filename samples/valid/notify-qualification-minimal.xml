<?xml version="1.0" encoding="UTF-8"?>
<NotifyQualification xmlns="urn:ebix-flex:register:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-REGISTER-040</Identification>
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
    <Identification>SAMPLE-REGISTER-041</Identification>
    <Event>suspended</Event>
    <QualificationID>QUALIFICATION-1</QualificationID>
    <QualifierID schemeAgencyIdentifier="305">99X-PRODQUAL---1</QualifierID>
    <ResourceInformation>
      <ResourceID schemeAgencyIdentifier="305">99W-BATTERY-01-R</ResourceID>
      <MaximumCapacity unitCode="KWT">330</MaximumCapacity>
      <RegulationDirection>up</RegulationDirection>
      <StartDate>2027-02-01</StartDate>
    </ResourceInformation>
  </Payload>
</NotifyQualification>
