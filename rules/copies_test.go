package rules_test

func init() {
	trials = append(trials, trial{"copy-damaged", "", func(_ *scene, a *alert, fire bool) {
		if fire {
			a.es.request.Info.Texts = []string{"Un texto que el registro ha estropeado."}
		}
	}})
}
