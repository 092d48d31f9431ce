# Each kind of method, on simulated nights. Add `data=FOLDER` to --config for real ones. From here:
#   oxisparse run export
#   python elsewhere.py results/simulated/export scores
#   oxisparse run --configfile config.yaml
methods: [dcaf, odi3]
extra_methods:
  forest: {estimator: forest.py:make_forest}
  ripple: {class: ripple.py:Ripple, settings: {seconds: 60}, resources: {mem_mb: 2000}}
  hellinger: {measure: hellinger.py:hellinger}
  dcaf-svm: {like: dcaf, settings: {classifier: svm}}  # the kind `like` needs no code
  elsewhere: {scores: scores}
