<?xml version="1.0" encoding="utf-8"?>
<alerts xmlns="urn:oasis:names:tc:emergency:cap:1.2">
 <alert>
  <identifier>urn:example:cap:3ee81442</identifier>
  <sender>warnings@weather.example</sender>
  <sent>2026-05-19T22:04:11Z</sent>
  <status>Actual</status>
  <msgType>Alert</msgType>
  <scope>Public</scope>
  <info>
   <language>en-US</language>
   <category>Met</category>
   <event>Severe Thunderstorm Warning</event>
   <urgency>Immediate</urgency>
   <severity>Severe</severity>
   <certainty>Observed</certainty>
   <expires>2026-05-19T22:34:00Z</expires>
   <senderName>High Plains Weather Office</senderName>
   <parameter>
    <valueName>WEAHandling</valueName>
    <value>Imminent Threat</value>
   </parameter>
   <parameter>
    <valueName>CMAMtext</valueName>
    <value>SEVERE THUNDERSTORM until 5:34 PM CDT, with baseball size hail. Go indoors.</value>
   </parameter>
   <parameter>
    <valueName>CMAMlongtext</valueName>
    <value>SEVERE THUNDERSTORM until 5:34 PM CDT, with baseball size hail. Go indoors. Winds of 80 mph will damage roofs &amp; bring down power lines. Bring children and pets inside.</value>
   </parameter>
   <area>
    <areaDesc>Seward</areaDesc>
    <polygon>37.402,-100.836 37.281,-100.696 37.125,-100.67 37.06,-100.862 37.143,-101.045 37.309,-101.018 37.402,-100.836</polygon>
    <geocode>
     <valueName>SAME</valueName>
     <value>020175</value>
    </geocode>
   </area>
  </info>
  <info>
   <language>es-US</language>
   <category>Met</category>
   <event>Severe Thunderstorm Warning</event>
   <urgency>Immediate</urgency>
   <severity>Severe</severity>
   <certainty>Observed</certainty>
   <expires>2026-05-19T22:34:00Z</expires>
   <senderName>High Plains Weather Office</senderName>
   <parameter>
    <valueName>WEAHandling</valueName>
    <value>Imminent Threat</value>
   </parameter>
   <parameter>
    <valueName>CMAMtext</valueName>
    <value>TORMENTA SEVERA hasta las 5:34 PM CDT, con granizo grande. Busque refugio.</value>
   </parameter>
   <parameter>
    <valueName>CMAMlongtext</valueName>
    <value>TORMENTA SEVERA hasta las 5:34 PM CDT, con granizo grande. Busque refugio. Vientos de 80 mph dañarán techos y derribarán cables eléctricos. Lleve adentro a los niños y a las mascotas.</value>
   </parameter>
   <area>
    <areaDesc>Seward</areaDesc>
    <polygon>37.402,-100.836 37.281,-100.696 37.125,-100.67 37.06,-100.862 37.143,-101.045 37.309,-101.018 37.402,-100.836</polygon>
    <geocode>
     <valueName>SAME</valueName>
     <value>020175</value>
    </geocode>
   </area>
  </info>
 </alert>
 <alert>
  <identifier>urn:example:cap:3ee8145d</identifier>
  <sender>warnings@weather.example</sender>
  <sent>2026-05-19T22:11:46Z</sent>
  <status>Actual</status>
  <msgType>Alert</msgType>
  <scope>Public</scope>
  <info>
   <language>en-US</language>
   <category>Met</category>
   <event>Tornado Warning</event>
   <urgency>Immediate</urgency>
   <severity>Extreme</severity>
   <certainty>Observed</certainty>
   <expires>2026-05-19T22:36:00Z</expires>
   <senderName>High Plains Weather Office</senderName>
   <parameter>
    <valueName>WEAHandling</valueName>
    <value>Imminent Threat</value>
   </parameter>
   <parameter>
    <valueName>CMAMtext</valueName>
    <value>TORNADO WARNING until 5:36 PM CDT. Get to a basement or inner room now.</value>
   </parameter>
   <parameter>
    <valueName>CMAMlongtext</valueName>
    <value>TORNADO WARNING until 5:36 PM CDT. Get to a basement or inner room now. Stay away from windows and cover your head. If you are in a car or a mobile home, go to the nearest sturdy building.</value>
   </parameter>
   <area>
    <areaDesc>Meade</areaDesc>
    <polygon>37.389,-100.295 37.194,-100.411 37.271,-100.662 37.447,-100.54 37.389,-100.295</polygon>
    <geocode>
     <valueName>SAME</valueName>
     <value>020119</value>
    </geocode>
   </area>
  </info>
  <info>
   <language>es-US</language>
   <category>Met</category>
   <event>Tornado Warning</event>
   <urgency>Immediate</urgency>
   <severity>Extreme</severity>
   <certainty>Observed</certainty>
   <expires>2026-05-19T22:36:00Z</expires>
   <senderName>High Plains Weather Office</senderName>
   <parameter>
    <valueName>WEAHandling</valueName>
    <value>Imminent Threat</value>
   </parameter>
   <parameter>
    <valueName>CMAMtext</valueName>
    <value>AVISO DE TORNADO hasta las 5:36 PM CDT. Refúgiese ya en un sótano o cuarto interior.</value>
   </parameter>
   <parameter>
    <valueName>CMAMlongtext</valueName>
    <value>AVISO DE TORNADO hasta las 5:36 PM CDT. Refúgiese ya en un sótano o cuarto interior. Aléjese de las ventanas y protéjase la cabeza. Si está en un vehículo o una casa móvil, vaya al edificio sólido más cercano.</value>
   </parameter>
   <area>
    <areaDesc>Meade</areaDesc>
    <polygon>37.389,-100.295 37.194,-100.411 37.271,-100.662 37.447,-100.54 37.389,-100.295</polygon>
    <geocode>
     <valueName>SAME</valueName>
     <value>020119</value>
    </geocode>
   </area>
  </info>
 </alert>
 <alert>
  <identifier>urn:example:cap:6a0ce10c</identifier>
  <sender>warnings@weather.example</sender>
  <sent>2026-05-19T22:15:39Z</sent>
  <status>Actual</status>
  <msgType>Alert</msgType>
  <scope>Public</scope>
  <info>
   <language>en-US</language>
   <category>Met</category>
   <event>Flash Flood Warning</event>
   <urgency>Immediate</urgency>
   <severity>Severe</severity>
   <certainty>Likely</certainty>
   <expires>2026-05-20T01:15:00Z</expires>
   <senderName>High Plains Weather Office</senderName>
   <parameter>
    <valueName>WEAHandling</valueName>
    <value>Imminent Threat</value>
   </parameter>
   <parameter>
    <valueName>CMAMtext</valueName>
    <value>FLASH FLOOD WARNING until 8:15 PM CDT. Keep out of low crossings.</value>
   </parameter>
   <parameter>
    <valueName>CMAMlongtext</valueName>
    <value>FLASH FLOOD WARNING until 8:15 PM CDT. Keep out of low crossings. Creeks are rising fast. Do not walk or drive into water. Road closures: https://roads.example.org/closed</value>
   </parameter>
   <area>
    <areaDesc>Lincoln</areaDesc>
    <geocode>
     <valueName>SAME</valueName>
     <value>031111</value>
    </geocode>
   </area>
  </info>
  <info>
   <language>es-US</language>
   <category>Met</category>
   <event>Flash Flood Warning</event>
   <urgency>Immediate</urgency>
   <severity>Severe</severity>
   <certainty>Likely</certainty>
   <expires>2026-05-20T01:15:00Z</expires>
   <senderName>High Plains Weather Office</senderName>
   <parameter>
    <valueName>WEAHandling</valueName>
    <value>Imminent Threat</value>
   </parameter>
   <parameter>
    <valueName>CMAMtext</valueName>
    <value>AVISO DE INUNDACIÓN REPENTINA hasta las 8:15 PM CDT. No cruce zonas bajas.</value>
   </parameter>
   <parameter>
    <valueName>CMAMlongtext</valueName>
    <value>AVISO DE INUNDACIÓN REPENTINA hasta las 8:15 PM CDT. No cruce zonas bajas. Los arroyos están creciendo rápido. No camine ni conduzca por el agua. Vías cerradas: https://roads.example.org/es</value>
   </parameter>
   <area>
    <areaDesc>Lincoln</areaDesc>
    <geocode>
     <valueName>SAME</valueName>
     <value>031111</value>
    </geocode>
   </area>
  </info>
 </alert>
 <alert>
  <identifier>urn:example:cap:3ee81483</identifier>
  <sender>warnings@weather.example</sender>
  <sent>2026-05-19T22:19:02Z</sent>
  <status>Actual</status>
  <msgType>Update</msgType>
  <scope>Public</scope>
  <references>warnings@weather.example,urn:example:cap:3ee8145d,2026-05-19T22:11:46Z</references>
  <info>
   <language>en-US</language>
   <category>Met</category>
   <event>Tornado Warning</event>
   <urgency>Immediate</urgency>
   <severity>Extreme</severity>
   <certainty>Observed</certainty>
   <expires>2026-05-19T22:44:00Z</expires>
   <senderName>High Plains Weather Office</senderName>
   <parameter>
    <valueName>WEAHandling</valueName>
    <value>Imminent Threat</value>
   </parameter>
   <parameter>
    <valueName>CMAMtext</valueName>
    <value>TORNADO WARNING until 5:44 PM CDT. Get to a basement or inner room now.</value>
   </parameter>
   <parameter>
    <valueName>CMAMlongtext</valueName>
    <value>TORNADO WARNING until 5:44 PM CDT. Get to a basement or inner room now. Stay away from windows and cover your head. If you are in a car or a mobile home, go to the nearest sturdy building.</value>
   </parameter>
   <area>
    <areaDesc>Meade, Gray</areaDesc>
    <polygon>37.453,-100.151 37.26,-100.346 37.447,-100.528 37.611,-100.354 37.453,-100.151</polygon>
    <geocode>
     <valueName>SAME</valueName>
     <value>020119</value>
    </geocode>
    <geocode>
     <valueName>SAME</valueName>
     <value>020069</value>
    </geocode>
   </area>
  </info>
  <info>
   <language>es-US</language>
   <category>Met</category>
   <event>Tornado Warning</event>
   <urgency>Immediate</urgency>
   <severity>Extreme</severity>
   <certainty>Observed</certainty>
   <expires>2026-05-19T22:44:00Z</expires>
   <senderName>High Plains Weather Office</senderName>
   <parameter>
    <valueName>WEAHandling</valueName>
    <value>Imminent Threat</value>
   </parameter>
   <parameter>
    <valueName>CMAMtext</valueName>
    <value>AVISO DE TORNADO hasta las 5:44 PM CDT. Refúgiese ya en un sótano o cuarto interior.</value>
   </parameter>
   <parameter>
    <valueName>CMAMlongtext</valueName>
    <value>AVISO DE TORNADO hasta las 5:44 PM CDT. Refúgiese ya en un sótano o cuarto interior. Aléjese de las ventanas y protéjase la cabeza. Si está en un vehículo o una casa móvil, vaya al edificio sólido más cercano.</value>
   </parameter>
   <area>
    <areaDesc>Meade, Gray</areaDesc>
    <polygon>37.453,-100.151 37.26,-100.346 37.447,-100.528 37.611,-100.354 37.453,-100.151</polygon>
    <geocode>
     <valueName>SAME</valueName>
     <value>020119</value>
    </geocode>
    <geocode>
     <valueName>SAME</valueName>
     <value>020069</value>
    </geocode>
   </area>
  </info>
 </alert>
 <alert>
  <identifier>urn:example:cap:3ee814a9</identifier>
  <sender>warnings@weather.example</sender>
  <sent>2026-05-19T22:26:37Z</sent>
  <status>Actual</status>
  <msgType>Alert</msgType>
  <scope>Public</scope>
  <info>
   <language>en-US</language>
   <category>Met</category>
   <event>Flash Flood Warning</event>
   <urgency>Immediate</urgency>
   <severity>Severe</severity>
   <certainty>Likely</certainty>
   <expires>2026-05-20T01:26:00Z</expires>
   <senderName>High Plains Weather Office</senderName>
   <parameter>
    <valueName>WEAHandling</valueName>
    <value>Imminent Threat</value>
   </parameter>
   <parameter>
    <valueName>CMAMtext</valueName>
    <value>FLASH FLOOD WARNING until 8:26 PM CDT. Keep out of low crossings.</value>
   </parameter>
   <parameter>
    <valueName>CMAMlongtext</valueName>
    <value>FLASH FLOOD WARNING until 8:26 PM CDT. Keep out of low crossings. Creeks are rising fast. Do not walk or drive into water. Road closures: https://roads.example.org/closed</value>
   </parameter>
   <area>
    <areaDesc>Ford</areaDesc>
    <polygon>37.794,-99.847 37.579,-99.849 37.524,-100.114 37.753,-100.13 37.794,-99.847</polygon>
    <geocode>
     <valueName>SAME</valueName>
     <value>020057</value>
    </geocode>
   </area>
  </info>
  <info>
   <language>es-US</language>
   <category>Met</category>
   <event>Flash Flood Warning</event>
   <urgency>Immediate</urgency>
   <severity>Severe</severity>
   <certainty>Likely</certainty>
   <expires>2026-05-20T01:26:00Z</expires>
   <senderName>High Plains Weather Office</senderName>
   <parameter>
    <valueName>WEAHandling</valueName>
    <value>Imminent Threat</value>
   </parameter>
   <parameter>
    <valueName>CMAMtext</valueName>
    <value>AVISO DE INUNDACIÓN REPENTINA hasta las 8:26 PM CDT. No cruce zonas bajas.</value>
   </parameter>
   <parameter>
    <valueName>CMAMlongtext</valueName>
    <value>AVISO DE INUNDACIÓN REPENTINA hasta las 8:26 PM CDT. No cruce zonas bajas. Los arroyos están creciendo rápido. No camine ni conduzca por el agua. Vías cerradas: https://roads.example.org/es</value>
   </parameter>
   <area>
    <areaDesc>Ford</areaDesc>
    <polygon>37.794,-99.847 37.579,-99.849 37.524,-100.114 37.753,-100.13 37.794,-99.847</polygon>
    <geocode>
     <valueName>SAME</valueName>
     <value>020057</value>
    </geocode>
   </area>
  </info>
 </alert>
 <alert>
  <identifier>urn:example:cap:3ee814d1</identifier>
  <sender>warnings@weather.example</sender>
  <sent>2026-05-19T22:31:08Z</sent>
  <status>Actual</status>
  <msgType>Cancel</msgType>
  <scope>Public</scope>
  <references>warnings@weather.example,urn:example:cap:3ee81483,2026-05-19T22:19:02Z</references>
 </alert>
 <alert>
  <identifier>urn:example:cap:6a0ce567</identifier>
  <sender>warnings@weather.example</sender>
  <sent>2026-05-19T22:34:14Z</sent>
  <status>Actual</status>
  <msgType>Alert</msgType>
  <scope>Public</scope>
  <info>
   <language>en-US</language>
   <category>Met</category>
   <event>Tornado Warning</event>
   <urgency>Immediate</urgency>
   <severity>Extreme</severity>
   <certainty>Observed</certainty>
   <expires>2026-05-19T23:04:00Z</expires>
   <senderName>High Plains Weather Office</senderName>
   <parameter>
    <valueName>WEAHandling</valueName>
    <value>Imminent Threat</value>
   </parameter>
   <parameter>
    <valueName>CMAMtext</valueName>
    <value>TORNADO WARNING until 6:04 PM CDT. Get to a basement or inner room now.</value>
   </parameter>
   <parameter>
    <valueName>CMAMlongtext</valueName>
    <value>TORNADO WARNING until 6:04 PM CDT. Get to a basement or inner room now. Stay away from windows and cover your head. If you are in a car or a mobile home, go to the nearest sturdy building.</value>
   </parameter>
   <area>
    <areaDesc>Clark</areaDesc>
    <circle>37.25,-99.82 12</circle>
    <geocode>
     <valueName>SAME</valueName>
     <value>020025</value>
    </geocode>
   </area>
  </info>
  <info>
   <language>es-US</language>
   <category>Met</category>
   <event>Tornado Warning</event>
   <urgency>Immediate</urgency>
   <severity>Extreme</severity>
   <certainty>Observed</certainty>
   <expires>2026-05-19T23:04:00Z</expires>
   <senderName>High Plains Weather Office</senderName>
   <parameter>
    <valueName>WEAHandling</valueName>
    <value>Imminent Threat</value>
   </parameter>
   <parameter>
    <valueName>CMAMtext</valueName>
    <value>AVISO DE TORNADO hasta las 6:04 PM CDT. Refúgiese ya en un sótano o cuarto interior.</value>
   </parameter>
   <parameter>
    <valueName>CMAMlongtext</valueName>
    <value>AVISO DE TORNADO hasta las 6:04 PM CDT. Refúgiese ya en un sótano o cuarto interior. Aléjese de las ventanas y protéjase la cabeza. Si está en un vehículo o una casa móvil, vaya al edificio sólido más cercano.</value>
   </parameter>
   <area>
    <areaDesc>Clark</areaDesc>
    <circle>37.25,-99.82 12</circle>
    <geocode>
     <valueName>SAME</valueName>
     <value>020025</value>
    </geocode>
   </area>
  </info>
 </alert>
 <alert>
  <identifier>urn:example:cap:3ee814ec</identifier>
  <sender>duty@emergency.example</sender>
  <sent>2026-05-19T22:37:20Z</sent>
  <status>Actual</status>
  <msgType>Alert</msgType>
  <scope>Public</scope>
  <info>
   <language>en-US</language>
   <category>CBRNE</category>
   <event>Hazardous Materials Warning</event>
   <urgency>Expected</urgency>
   <severity>Extreme</severity>
   <certainty>Observed</certainty>
   <expires>2026-05-19T23:37:00Z</expires>
   <senderName>Southwest Kansas Emergency Management</senderName>
   <parameter>
    <valueName>WEAHandling</valueName>
    <value>Imminent Threat</value>
   </parameter>
   <parameter>
    <valueName>CMAMtext</valueName>
    <value>AMMONIA LEAK nearby. Stay indoors until 6:37 PM CDT.</value>
   </parameter>
   <parameter>
    <valueName>CMAMlongtext</valueName>
    <value>AMMONIA LEAK nearby. Stay indoors until 6:37 PM CDT. Close doors and windows and turn off fans and air conditioning. Call 911 only if you have trouble breathing.</value>
   </parameter>
   <area>
    <areaDesc>Seward</areaDesc>
    <circle>37.11,-100.97 8</circle>
    <geocode>
     <valueName>SAME</valueName>
     <value>020175</value>
    </geocode>
   </area>
  </info>
  <info>
   <language>es-US</language>
   <category>CBRNE</category>
   <event>Hazardous Materials Warning</event>
   <urgency>Expected</urgency>
   <severity>Extreme</severity>
   <certainty>Observed</certainty>
   <expires>2026-05-19T23:37:00Z</expires>
   <senderName>Southwest Kansas Emergency Management</senderName>
   <parameter>
    <valueName>WEAHandling</valueName>
    <value>Imminent Threat</value>
   </parameter>
   <parameter>
    <valueName>CMAMtext</valueName>
    <value>FUGA DE AMONÍACO en la zona. Quédese adentro hasta las 6:37 PM CDT.</value>
   </parameter>
   <parameter>
    <valueName>CMAMlongtext</valueName>
    <value>FUGA DE AMONÍACO en la zona. Quédese adentro hasta las 6:37 PM CDT. Cierre puertas y ventanas y apague la ventilación. Llame al 911 sólo si tiene dificultad para respirar.</value>
   </parameter>
   <area>
    <areaDesc>Seward</areaDesc>
    <circle>37.11,-100.97 8</circle>
    <geocode>
     <valueName>SAME</valueName>
     <value>020175</value>
    </geocode>
   </area>
  </info>
 </alert>
 <alert>
  <identifier>urn:example:cap:3ee81513</identifier>
  <sender>duty@emergency.example</sender>
  <sent>2026-05-19T22:44:55Z</sent>
  <status>Actual</status>
  <msgType>Cancel</msgType>
  <scope>Public</scope>
  <references>duty@emergency.example,urn:example:cap:3ee814ec,2026-05-19T22:37:20Z</references>
 </alert>
</alerts>
