<?xml version='1.0' encoding='utf-8'?>
<PSGAnnotation>
  <SoftwareVersion>Sleep Scorer</SoftwareVersion>
  <EpochLength>30</EpochLength>
  <ScoredEvents>
    <ScoredEvent>
      <EventType />
      <EventConcept>Recording Start Time</EventConcept>
      <Start>0.0</Start>
      <Duration>960.0</Duration>
      <ClockTime>09.03.24 22.30.00</ClockTime>
      <StartDateTime>2024-03-09T22:30:00</StartDateTime>
    </ScoredEvent>
    <ScoredEvent>
      <EventType>Events|Events</EventType>
      <EventConcept>Lights off|Lights off</EventConcept>
      <Start>30.0</Start>
      <Duration>0.0</Duration>
    </ScoredEvent>
    <ScoredEvent>
      <EventType>Arousals|Arousals</EventType>
      <EventConcept>Arousal|Arousal</EventConcept>
      <Start>65.0</Start>
      <Duration>4.0</Duration>
    </ScoredEvent>
    <ScoredEvent>
      <EventType>Stages|Stages</EventType>
      <EventConcept>Wake|0</EventConcept>
      <Start>0.0</Start>
      <Duration>30.0</Duration>
      <Source>confirmed</Source>
    </ScoredEvent>
    <ScoredEvent>
      <EventType>Stages|Stages</EventType>
      <EventConcept>Stage 1 sleep|1</EventConcept>
      <Start>30.0</Start>
      <Duration>30.0</Duration>
      <Source>corrected</Source>
    </ScoredEvent>
    <ScoredEvent>
      <EventType>Stages|Stages</EventType>
      <EventConcept>Stage 2 sleep|2</EventConcept>
      <Start>60.0</Start>
      <Duration>30.0</Duration>
      <Source>corrected</Source>
    </ScoredEvent>
    <ScoredEvent>
      <EventType>Stages|Stages</EventType>
      <EventConcept>Stage 3 sleep|3</EventConcept>
      <Start>90.0</Start>
      <Duration>30.0</Duration>
      <Source>corrected</Source>
    </ScoredEvent>
    <ScoredEvent>
      <EventType>Stages|Stages</EventType>
      <EventConcept>REM sleep|5</EventConcept>
      <Start>120.0</Start>
      <Duration>30.0</Duration>
      <Source>corrected</Source>
    </ScoredEvent>
    <ScoredEvent>
      <EventType>Stages|Stages</EventType>
      <EventConcept>Wake|0</EventConcept>
      <Start>150.0</Start>
      <Duration>60.0</Duration>
      <Source>confirmed</Source>
    </ScoredEvent>
    <ScoredEvent>
      <EventType>Stages|Stages</EventType>
      <EventConcept>Stage 3 sleep|3</EventConcept>
      <Start>210.0</Start>
      <Duration>30.0</Duration>
      <Source>confirmed</Source>
    </ScoredEvent>
    <ScoredEvent>
      <EventType>Stages|Stages</EventType>
      <EventConcept>Stage 3 sleep|3</EventConcept>
      <Start>240.0</Start>
      <Duration>600.0</Duration>
      <Source>model</Source>
    </ScoredEvent>
    <ScoredEvent>
      <EventType>Stages|Stages</EventType>
      <EventConcept>Wake|0</EventConcept>
      <Start>840.0</Start>
      <Duration>120.0</Duration>
      <Source>model</Source>
    </ScoredEvent>
  </ScoredEvents>
</PSGAnnotation>
