<?xml version="1.0" encoding="UTF-8"?>
<ScheduleMessage DtdVersion="2" DtdRelease="3">
  <MessageIdentification v="SAMPLE-001"/>
  <MessageVersion v="1"/>
  <MessageType v="A01"/>
  <ProcessType v="A01"/>
  <ScheduleClassificationType v="A01"/>
  <SenderIdentification v="99X-BALANCECO--3" codingScheme="A01"/>
  <SenderRole v="A08"/>
  <ReceiverIdentification v="99X-NORTHGRID--M" codingScheme="A01"/>
  <ReceiverRole v="A04"/>
  <MessageDateTime v="2027-01-11T09:30:00Z"/>
  <ScheduleTimeInterval v="2027-01-31T23:00Z/2027-02-01T23:00Z"/>
</ScheduleMessage>
