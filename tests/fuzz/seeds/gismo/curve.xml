<xml><PlanarDomain id="a"><CurveLoop><Geometry type="Nurbs"><Basis><Basis>
<KnotVector degree="2">0 0 0 0.5 1 1 1</KnotVector></Basis><weights>1 2 2 1</weights></Basis>
<coefs geoDim="2">0 0 1 0 1 1 0 0</coefs></Geometry></CurveLoop></PlanarDomain></xml>
