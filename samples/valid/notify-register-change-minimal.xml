<?xml version="1.0" encoding="UTF-8"?>
<NotifyRegisterChange xmlns="urn:ebix-flex:register:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-REGISTER-037</Identification>
    <DocumentType listAgencyIdentifier="260">E44</DocumentType>
    <Creation>2027-01-11T09:30:00Z</Creation>
    <SenderEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-FLEXREG----Q</Identification>
    </SenderEnergyParty>
    <RecipientEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-NORTHGRID--M</Identification>
    </RecipientEnergyParty>
  </HeaderEnergyDocument>
  <ProcessEnergyContext>
    <EnergyBusinessProcess listAgencyIdentifier="260" listIdentifier="FLEX">Z03</EnergyBusinessProcess>
    <EnergyBusinessProcessRole listAgencyIdentifier="260">EZ</EnergyBusinessProcessRole>
    <EnergyIndustryClassification listAgencyIdentifier="6">23</EnergyIndustryClassification>
  </ProcessEnergyContext>
  <Change>
    <RecordType>resources</RecordType>
    <Action>changed</Action>
    <Date>2027-02-01</Date>
    <Key>99W-BATTERY-01-R</Key>
  </Change>
</NotifyRegisterChange>
