/// Which of a method's variables have an effect, at each of its levels. docs/simulator.md gives the rules, and says
/// in which scenarios the rest have a coefficient of exactly 0.
module internal KnockoffPipeline.Core.StudyTruth

// Terms nest only a few deep, so their recursion needs no tail calls.
// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions

open KnockoffPipeline.Model

/// A variable, in the scenario's predictors.
type private Made =
    | Plain of SimulatedPredictor
    | Curve of SimulatedPredictor
    | Product of Made * Made
    | Group of Made list

/// The scenario's levels that one of a method's stands for, and those of the next level in if it is judged against that.
type private Scope = { Levels: Level list; Inner: Level list }

let rec private predictors (made: Made) : SimulatedPredictor list =
    match made with
    | Plain predictor
    | Curve predictor -> [ predictor ]
    | Product(first, second) -> predictors first @ predictors second
    | Group members -> List.collect predictors members

let rec private resolve (scenario: Scenario) (terms: TermSettings) (name: string) : Made =
    let predictor = scenario.Predictors |> Seq.tryFind (fun known -> known.Name = name)

    let column (known: SimulatedPredictor) =
        if terms.Curves |> Seq.exists (fun curve -> curve.Name = known.Name) then
            Curve known
        else
            Plain known

    match terms.Groups |> Seq.tryFind (fun group -> group.Name.Name = name), predictor, name.Split(':', 2) with
    | Some group, _, _ ->
        let isMember (known: SimulatedPredictor) =
            group.Members |> Seq.exists (fun listed -> listed.Name = known.Name)

        Group [ for known in Seq.filter isMember scenario.Predictors -> column known ]
    | _, Some known, _ -> column known
    | _, _, [| first; second |] -> Product(resolve scenario terms first, resolve scenario terms second)
    | _ -> invalidArg (nameof name) ("'" + name + "' is no term of the scenario.")

/// The variation of a grouping that a method ignores falls to the next level in.
let private scope (scenario: Scenario) (settings: PipelineSettings) (level: Level) (part: Part) : Scope =
    let nested = List.ofSeq scenario.Nested

    let isIgnored (other: Level) =
        other.IsOfColumn && settings.Load.Outer |> Seq.forall (fun kept -> kept.Name <> other.Name)

    let covered (own: Level) =
        own :: (nested |> List.skipWhile ((<>) own) |> List.tail |> List.takeWhile isIgnored)

    let against (inner: Level) =
        if (settings.For level).Contextual then covered inner else []

    match level, part with
    | _, Part.Within -> { Levels = [ Level.Within ]; Inner = [] }
    | _, Part.Whole -> { Levels = nested; Inner = [] }
    | _ when level = Level.Pooled -> { Levels = nested.Tail; Inner = [] }
    | _ when List.contains level nested ->
        {
            Levels = covered level
            Inner = nested |> List.takeWhile ((<>) level) |> List.findBack (isIgnored >> not) |> against
        }
    | _ -> { Levels = [ level ]; Inner = against Level.Within }

/// Whether effects, which are known at the levels where a term varies, show in a scope.
let private shows (scope: Scope) (effects: (Level * Effect) list) : bool =
    let at (levels: Level list) =
        effects |> List.filter (fun (level, _) -> List.contains level levels) |> List.map snd

    let baselines = if (at scope.Inner).IsEmpty then [ Effect.None ] else at scope.Inner
    List.allPairs (at scope.Levels) baselines |> List.exists (fun (own, baseline) -> not (own.Equals baseline))

let rec private hasEffect (scenario: Scenario) (load: LoadSettings) (scope: Scope) (made: Made) : bool =
    let ofColumn (predictor: SimulatedPredictor) =
        let isLoose =
            not (Seq.contains predictor.Home scenario.Nested)
            && load.Crossed |> Seq.forall (fun kept -> kept.Name <> predictor.Home.Name)

        // The predictor of an ignored crossed grouping varies within the clusters and between them.
        if isLoose then
            [ for level in scenario.Nested -> level, scenario.EffectOf(predictor, predictor.Home) ]
        else
            [ for level in scenario.LevelsOf predictor -> level, scenario.EffectOf(predictor, level) ]

    let ofProduct (first: SimulatedPredictor, second: SimulatedPredictor) =
        let coefficient (level: Level) =
            scenario.Products
            |> Seq.filter (fun product ->
                product.Level = (if Seq.contains level scenario.Nested then level else Level.Within)
                && set [ scenario.Predictors[product.First].Name; scenario.Predictors[product.Second].Name ] =
                    set [ first.Name; second.Name ])
            |> Seq.sumBy _.Coefficient

        let levels = Seq.append (scenario.LevelsOf first) (scenario.LevelsOf second)
        [ for level in Seq.distinct levels -> level, Effect(coefficient level, 0.0) ]

    match made with
    | Plain predictor -> shows scope (ofColumn predictor)
    | Curve predictor ->
        // The mean of a squared part is not 0, and the means of a curve's columns pick it up further out.
        let inside = scenario.Nested |> Seq.takeWhile (fun level -> not (List.contains level scope.Levels))
        shows scope (ofColumn predictor) || inside |> Seq.exists (fun level -> (predictor.At level).Squared <> 0.0)
    | Product(first, second) ->
        List.allPairs (predictors first) (predictors second) |> List.exists (ofProduct >> shows scope)
    | Group members -> members |> List.exists (hasEffect scenario load scope)

/// The names of all that a method is asked about, whether or not it can offer them at some level.
let private candidates (scenario: Scenario) (terms: TermSettings) : string list =
    let holder (name: string) =
        terms.Groups
        |> Seq.tryFind (fun group -> group.Members |> Seq.exists (fun listed -> listed.Name = name))
        |> Option.fold (fun _ group -> group.Name.Name) name

    let singles = [ for predictor in scenario.Predictors -> holder predictor.Name ] |> List.distinct

    [
        match terms.ModifiersOf with
        | null -> yield! singles
        | treatment -> for name in List.except [ holder treatment.Name ] singles -> treatment.Name + ":" + name
        for pair in terms.Interactions -> pair.First.Name + ":" + pair.Second.Name
    ]
    |> List.distinctBy (fun name -> set (name.Split ':'))

/// A selection against the truth.
type Score = { False: int; True: int; Effects: int }

/// The settings are the method's for this scenario, with the design that it uses.
let score (scenario: Scenario) (settings: PipelineSettings) (level: Level) (variables: VariableResult seq) : Score =
    let terms = settings.Load.Terms
    let named = resolve scenario terms

    let isTrue (part: Part) (made: Made) =
        hasEffect scenario settings.Load (scope scenario settings level part) made

    let isFound (variable: VariableResult) =
        variable.Kind = TermKind.Group && terms.AutoGroups

    let madeOf (variable: VariableResult) =
        if isFound variable then
            Group [ for name in variable.Members -> named name ]
        else
            named variable.Column

    // A group that the method found for itself counts once, in place of its members.
    let effects (part: Part) =
        let found = variables |> Seq.filter (fun variable -> isFound variable && variable.Part = part) |> Seq.toList

        let others =
            candidates scenario terms |> List.except (Seq.collect (fun (group: VariableResult) -> group.Members) found)

        List.map madeOf found @ List.map named others |> List.filter (isTrue part) |> List.length

    let parts =
        if level = Level.Within then
            [ Part.Within ]
        elif level <> Level.Pooled then
            [ Part.Between ]
        elif variables |> Seq.exists (fun variable -> variable.Part = Part.Whole) then
            [ Part.Whole ]
        elif scenario.IsClustered && (settings.For level).Means then
            [ Part.Within; Part.Between ]
        else
            [ Part.Whole ]

    let right, wrong =
        variables
        |> Seq.filter _.Selected
        |> Seq.toList
        |> List.partition (fun variable -> isTrue variable.Part (madeOf variable))

    { False = wrong.Length; True = right.Length; Effects = List.sumBy effects parts }
