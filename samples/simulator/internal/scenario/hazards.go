// Package scenario holds what the simulator plays: the two samples, random traffic and the benchmark's workloads.
package scenario

import (
	"strings"
	"time"

	"auditor/model/wea"
	"auditor/samples/simulator/internal/sim"
)

// hazard is a kind of alert. Its long text is the short one and then the advice; {time} stands for the expiry.
type hazard struct {
	sim.Class
	sender, senderName string
	english, advice    string
	spanish, consejo   string
}

const weather, weatherName = "warnings@weather.example", "High Plains Weather Office"
const county, countyName = "duty@emergency.example", "Southwest Kansas Emergency Management"

func threat(category, severity, urgency, certainty string) sim.Class {
	return sim.Class{Category: category, Severity: severity, Urgency: urgency, Certainty: certainty}
}

func special(handling, category string) sim.Class {
	return sim.Class{Handling: handling, Category: category, Severity: "Severe", Urgency: "Expected", Certainty: "Likely"}
}

var (
	tornado = hazard{
		threat("Met", "Extreme", "Immediate", "Observed"), weather, weatherName,
		"TORNADO WARNING until {time}. Get to a basement or inner room now.",
		"Stay away from windows and cover your head. If you are in a car or a mobile home, go to the nearest sturdy building.",
		"AVISO DE TORNADO hasta las {time}. Refúgiese ya en un sótano o cuarto interior.",
		"Aléjese de las ventanas y protéjase la cabeza. Si está en un vehículo o una casa móvil, vaya al edificio sólido más cercano.",
	}
	flood = hazard{
		threat("Met", "Severe", "Immediate", "Likely"), weather, weatherName,
		"FLASH FLOOD WARNING until {time}. Keep out of low crossings.",
		"Creeks are rising fast. Do not walk or drive into water. Road closures: https://roads.example.org/closed",
		"AVISO DE INUNDACIÓN REPENTINA hasta las {time}. No cruce zonas bajas.",
		"Los arroyos están creciendo rápido. No camine ni conduzca por el agua. Vías cerradas: https://roads.example.org/es",
	}
	hail = hazard{
		threat("Met", "Severe", "Immediate", "Observed"), weather, weatherName,
		"SEVERE THUNDERSTORM until {time}, with baseball size hail. Go indoors.",
		"Winds of 80 mph will damage roofs & bring down power lines. Bring children and pets inside.",
		"TORMENTA SEVERA hasta las {time}, con granizo grande. Busque refugio.",
		"Vientos de 80 mph dañarán techos y derribarán cables eléctricos. Lleve adentro a los niños y a las mascotas.",
	}
	dust = hazard{
		threat("Met", "Severe", "Expected", "Observed"), weather, weatherName,
		"DUST STORM WARNING until {time}. Visibility may drop to zero.",
		"If you are driving, pull well off the road, turn your lights off and wait for it to pass.",
		"AVISO DE TORMENTA DE POLVO hasta las {time}. La visibilidad será nula.",
		"Si está conduciendo, salga de la carretera, apague las luces y espere a que pase.",
	}
	wildfire = hazard{
		threat("Fire", "Extreme", "Immediate", "Likely"), county, countyName,
		"GRASS FIRE moving east. Leave the area now. Order in force until {time}.",
		"Take medicines and pets, and drive north. A shelter is open at the county fairgrounds.",
		"INCENDIO de pastizal hacia el este. Evacúe ya. Orden vigente hasta las {time}.",
		"Lleve sus medicinas y mascotas, y diríjase al norte. Hay un albergue en el recinto ferial del condado.",
	}
	ammonia = hazard{
		threat("CBRNE", "Extreme", "Expected", "Observed"), county, countyName,
		"AMMONIA LEAK nearby. Stay indoors until {time}.",
		"Close doors and windows and turn off fans and air conditioning. Call 911 only if you have trouble breathing.",
		"FUGA DE AMONÍACO en la zona. Quédese adentro hasta las {time}.",
		"Cierre puertas y ventanas y apague la ventilación. Llame al 911 sólo si tiene dificultad para respirar.",
	}
	amber = hazard{
		special(sim.ChildAbduction, "Rescue"), "amber@state.example", "State Missing Persons Unit",
		"AMBER Alert until {time}: gray pickup, plate 000 XXX. If seen, call 911.",
		"A child of 6 in a yellow jacket was taken this afternoon. Do not approach. https://amber.example.org/now",
		"Alerta AMBER hasta las {time}: camioneta gris, placa 000 XXX. Llame al 911.",
		"Se llevaron esta tarde a una niña de 6 años con chaqueta amarilla. No se acerque. https://amber.example.org/es",
	}
	boilWater = hazard{
		special(sim.PublicSafety, "Health"), county, countyName,
		"Boil tap water before drinking it, until {time}.",
		"A main has broken and pressure was lost. Bottled water is being handed out at city hall.",
		"Hierva el agua de la llave antes de beberla, hasta las {time}.",
		"Se rompió una tubería y bajó la presión. Se reparte agua embotellada en el ayuntamiento.",
	}
	localTest = hazard{
		special(sim.LocalTest, "Safety"), county, countyName,
		"TEST of the county's alerts, until {time}. You need do nothing.",
		"In a real emergency this message would tell you how to stay safe.",
		"PRUEBA de las alertas del condado, hasta las {time}. No tiene que hacer nada.",
		"En una emergencia real, este mensaje le diría cómo protegerse.",
	}
	monthlyTest = hazard{
		special(sim.MonthlyTest, "Other"), "", "",
		"Monthly TEST of wireless alerts, ending at {time}.",
		"It checks the carrier's network and calls for no action.",
		"PRUEBA mensual de las alertas móviles, que termina a las {time}.",
		"Comprueba la red del operador y no requiere ninguna acción.",
	}
	national = hazard{
		special(sim.Presidential, "Safety"), "operations@federal.example", "National Warning Center",
		"NATIONAL ALERT until {time}. Turn on a radio or TV for instructions.",
		"Keep phone lines free for emergencies. More will follow from your local officials.",
		"ALERTA NACIONAL hasta las {time}. Encienda la radio o la televisión.",
		"Deje libres las líneas telefónicas para casos de emergencia. Las autoridades locales darán más información.",
	}

	threats = []hazard{tornado, flood, hail, dust, wildfire, ammonia}
)

var central = time.FixedZone("CDT", -5*60*60)

// alert is the hazard in both languages, expiring on a whole minute.
func (h hazard) alert(at time.Time, lasts time.Duration, area sim.Area) *sim.Message {
	m := &sim.Message{
		At: at, Type: wea.TypeAlert, Class: h.Class, Sender: h.sender, SenderName: h.senderName,
		Expires: at.Add(lasts).Truncate(time.Minute), Area: area,
	}
	text := func(short, advice string) sim.Text {
		short = strings.Replace(short, "{time}", m.Expires.In(central).Format("3:04 PM MST"), 1)
		return sim.Text{Short: short, Long: short + " " + advice}
	}
	m.English, m.Spanish = text(h.english, h.advice), text(h.spanish, h.consejo)
	if h.Handling == sim.MonthlyTest {
		m.Type, m.Area = wea.TypeRMT, sim.Area{}
	}
	return m
}

func (h hazard) update(old *sim.Message, at time.Time, lasts time.Duration, area sim.Area) *sim.Message {
	m := h.alert(at, lasts, area)
	m.Type, m.Refers = wea.TypeUpdate, old
	return m
}

func cancel(old *sim.Message, at time.Time) *sim.Message {
	return &sim.Message{At: at, Type: wea.TypeCancel, Refers: old, Sender: old.Sender}
}
