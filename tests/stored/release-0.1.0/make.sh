#!/usr/bin/env bash
# Made everything here that is not source, from a build of release 0.1.0. Never run it on a later build:
# these are the outputs that later releases must open and repeat.
# Usage: make.sh FOLDER, the release's folder that holds KnockoffPipeline.Cli.dll.
set -euo pipefail
release=$(cd "$1" && pwd)
here=$(cd "$(dirname "$0")" && pwd -P)
work=$(cd "$(mktemp -d)" && pwd -P)
trap 'rm -rf "$work"' EXIT
knockoff() { dotnet "$release/KnockoffPipeline.Cli.dll" "$@" > /dev/null; }

cd "$here"
python3 simulate.py
cp data.csv few.csv study/study.yaml ../../../examples/scripts/correlation.py "$work"
rm -rf runs
cd "$work"

# build NAME SOURCE KIND REFERENCES: compiles against the release's assemblies alone.
build() {
  mkdir -p "source/$1"
  cp "$2" "source/$1"
  cat > "source/$1/$1.csproj" <<END
<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <TargetFramework>net10.0</TargetFramework><OutputType>$3</OutputType>
    <Nullable>enable</Nullable><ImplicitUsings>enable</ImplicitUsings><GenerateDependencyFile>false</GenerateDependencyFile>
  </PropertyGroup>
  <ItemGroup><Reference Include="$4" Private="false" /></ItemGroup>
</Project>
END
  dotnet build "source/$1" -v q -o "$1" > /dev/null
}

# Paths become relative, so that a stored pipeline runs in any folder that holds its files.
keep() { mkdir -p "$(dirname "$here/$2")" && sed "s|$work/||g" "$1" > "$here/$2"; }

# run NAME LOAD STAGES...
run() {
  printf '%s\n' "load: {$2}" "${@:3}" > "$1.yaml"
  knockoff run "$1.yaml" --out "$1"
  keep "$1/pipeline.yaml" "runs/$1/pipeline.yaml"
  keep "$1/result.json" "runs/$1/result.json"
}

all="predictors: [x1, x2, x3, treated, shift, z1, z2, region]"
some="predictors: [x1, x2, treated, shift, z1]"
full="file: data.csv, cluster: id, response: y, $all"
short="file: data.csv, cluster: id, response: y, $some"
gaps="file: data.csv, cluster: id, response: y, predictors: [x1, gappy, shift, z1]"
plain="decompose: {errors: independent}"
fixed="knockoffs: {generator: fixed-x, draws: 21}"
rows() { echo "knockoffs: {generator: $1, draws: 3}"; }

run default "$full"
run robust "$short, adjust: [age]" "decompose: {errors: robust}" "knockoffs: {generator: fixed-x, draws: 201}"
run lasso "$full" "$plain" "$fixed"
run lasso-entry "$short" "$plain" "knockoffs: {generator: fixed-x, draws: 21, options: {s: sdp}}" "select: {selector: lasso-entry}"
run mlr "$short" "$plain" "$(rows fixed-x)" "select: {selector: mlr}"
run fixed-x-rows "$short" "$(rows fixed-x)" "select: {selector: lasso-cv}"
run gaussian "$short" "$(rows gaussian)"
run gaussian-moments "$short" "$(rows gaussian)" "select: {selector: lasso}"
run sequential "$short" "$(rows sequential)"
run sparse-sequential "$short, adjust: [area]" "$(rows sparse-sequential)"
run forest "$short" "$(rows gaussian)" "select: {selector: forest, options: {trees: 20}}"
run elastic-net "$short" "select: {selector: elastic-net}"
run script "$short" "$(rows gaussian)" "select: {selector: script, options: {file: correlation.py}}"
run adjusted "$short, adjust: [age, area]" "$plain" "$fixed"
run adjusted-between "$short, adjust: [area]" "$plain" "$fixed"
run size-weights "$short" "decompose: {errors: independent, weights: size}" "$fixed"
run no-means "$full" "decompose: {errors: independent, means: false, weights: equal}" "$fixed"
run fdr "$short" "$plain" "$fixed" "select: {control: {fdr: 0.4}}"
run kfwer "$short" "$plain" "$fixed" "select: {control: {kfwer: {k: 2, alpha: 0.3}}}"
run by-none "$short" "decompose: {errors: independent, by: none}" "$fixed"
run one-level "file: data.csv, response: y, $some, adjust: [age]" "$plain" "$fixed"
run two-valued "file: data.csv, cluster: id, response: passed, $some" "$plain" "$fixed"
run two-valued-rows "file: data.csv, response: passed, $some" "$(rows gaussian)"
run dropped "$gaps" "$plain" "$fixed"
run imputed "$gaps, missing: impute, imputations: 3" "$plain" "$fixed"
run imputed-rows "$gaps, missing: impute, imputations: 2" "$(rows gaussian)"
run fallback "file: few.csv, cluster: id, response: y, $all" "$plain" "knockoffs: {draws: 3}"

build plugin "$here/plugin/Plugins.cs" Library "$release/KnockoffPipeline.Abstractions.dll"
run plugin-rows "$short" "plugins: [plugin]" "$(rows shuffle)" "select: {selector: covariance}"
run plugin-moments "$short" "plugins: [plugin]" "$plain" "$fixed" "select: {selector: products, options: {power: 2}}"

mkdir -p source/library library
echo 'KnockoffPipeline.Stored.LibraryProgram.Run(args[0], args[1], Console.Out);' > source/library/Main.cs
build library "$here/library/LibraryProgram.cs" Exe "$release/KnockoffPipeline*.dll;$release/Deedle.dll;$release/FSharp.Core.dll"
cp -r "$release/." library
dotnet library/library.dll data.csv saved > "$here/library/output.txt"

knockoff study study.yaml --out study --threads 1
for file in study.json summary.csv checkpoints/shard-1-of-1.jsonl; do
  keep "study/$file" "study/$(basename "$file")"
done
