<xml>
<Geometry type="TensorBSpline2"><Basis>
<Basis index="0"><KnotVector degree="2">0 0 0 1 1 1</KnotVector></Basis>
<Basis index="1"><KnotVector degree="1">0 0 1 1</KnotVector></Basis></Basis>
<coefs geoDim="2">0 0 1 0 2 0 0 1 1 2 2 1</coefs></Geometry>
<Geometry type="TensorBSpline2"><Basis>
<Basis index="0"><KnotVector degree="2">0 0 0 1 1 1</KnotVector></Basis>
<Basis index="1"><KnotVector degree="1">0 0 1 1</KnotVector></Basis></Basis>
<coefs geoDim="2">2 0 3 0 4 0 2 1 3 1 4 1</coefs></Geometry>
</xml>
